//! Holds the sources to the layers of `docs/architecture.md`, and keeps them free of import cycles.
//!
//! A file depends on the file that defines a name which it uses. A re-export only passes a name on.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Item, UseTree, Visibility};

/// From the top down.
const LAYERS: [&str; 10] =
    ["cli", "bridge", "report", "driver", "options", "check", "analysis", "target", "domain", "ir"];

/// A path, such as that of a module from the crate's root.
type Name = Vec<String>;
type Graph = BTreeMap<Name, BTreeSet<Name>>;

#[derive(Default)]
struct Module {
    imports: BTreeMap<String, Name>,
    /// The paths in its code, and those of its private imports.
    used: BTreeSet<Name>,
}

impl Module {
    fn parse(source: &str) -> Self {
        let mut module = Self::default();
        for item in syn::parse_file(source).unwrap().items {
            match item {
                Item::Use(item) => {
                    module.import(&item.tree, Name::new(), item.vis == Visibility::Inherited)
                }
                Item::Mod(item) if item.content.is_none() || item.ident == "tests" => {}
                item => module.scan(item.into_token_stream()),
            }
        }
        module
    }

    fn import(&mut self, tree: &UseTree, mut path: Name, is_private: bool) {
        let name = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_private);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|it| self.import(it, path.clone(), is_private));
            }
            UseTree::Glob(_) => "*".to_owned(),
            UseTree::Name(last) => {
                path.extend((last.ident != "self").then(|| last.ident.to_string()));
                path[path.len() - 1].clone()
            }
            UseTree::Rename(last) => {
                path.push(last.ident.to_string());
                last.rename.to_string()
            }
        };
        if is_private {
            self.used.insert(path.clone());
        }
        self.imports.insert(name, path);
    }

    /// Reads tokens, not syntax, so as to see the paths in macros too.
    fn scan(&mut self, tokens: TokenStream) {
        let (mut path, mut colons, mut is_member) = (Name::new(), 0, false);
        for token in tokens {
            if matches!(&token, TokenTree::Punct(it) if it.as_char() == ':') {
                colons += 1;
                continue;
            }
            if colons != 2 || !matches!(token, TokenTree::Ident(_)) {
                self.note(std::mem::take(&mut path));
            }
            match &token {
                TokenTree::Ident(name) if !is_member => path.push(name.to_string()),
                TokenTree::Group(group) => self.scan(group.stream()),
                _ => {}
            }
            (colons, is_member) = (0, matches!(token, TokenTree::Punct(it) if it.as_char() == '.'));
        }
        self.note(path);
    }

    /// A lone word counts only if it is imported: it may be a variable that is named as a module is.
    fn note(&mut self, path: Name) {
        if path.len() > 1 || path.first().is_some_and(|word| self.imports.contains_key(word)) {
            self.used.insert(path);
        }
    }
}

struct Crate(BTreeMap<Name, Module>);

impl Crate {
    fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let module = |(file, source): (&str, _)| {
            let steps = file.trim_end_matches(".rs").split('/');
            let name = steps.filter(|&step| step != "mod" && step != "lib").map(str::to_owned);
            (name.collect(), Module::parse(source))
        };
        Self(files.into_iter().map(module).collect())
    }

    fn lockless() -> Self {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
        let pattern = format!("{}/**/*.rs", glob::Pattern::escape(root.to_str().unwrap()));
        let files: Vec<_> = glob::glob(&pattern)
            .unwrap()
            .map(Result::unwrap)
            .map(|path| (path.strip_prefix(&root).unwrap().display().to_string(), path))
            .filter(|(file, _)| file != "main.rs" && !file.contains("/tests"))
            .map(|(file, path)| (file, fs::read_to_string(path).unwrap()))
            .collect();
        assert!(files.len() > LAYERS.len());
        Self::new(files.iter().map(|(file, source)| (file.as_str(), source.as_str())))
    }

    /// The module that defines what `path` names in `from`, unless another crate does.
    fn definer(&self, from: &Name, path: &[String]) -> Option<Name> {
        let mut module = from.clone();
        for (index, step) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(step)].concat();
            let import = self.0[&module].imports.get(step).filter(|it| it[0] != *step);
            match (step.as_str(), import) {
                ("crate", _) => module.clear(),
                ("super", _) => drop(module.pop()),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => module = child,
                (_, Some(import)) => {
                    return self.definer(&module, &[import, &path[index + 1..]].concat());
                }
                _ => return (index > 0).then_some(module),
            }
        }
        Some(module)
    }

    fn dependencies(&self) -> impl Iterator<Item = (&Name, Name)> {
        self.0.iter().flat_map(move |(name, module)| {
            let definers = module.used.iter().filter_map(move |path| self.definer(name, path));
            definers.filter(move |definer| definer != name).map(move |definer| (name, definer))
        })
    }

    /// Within each folder, a file depends on another, or on a whole subfolder. That hides no cycle
    /// of files, and also finds those of folders.
    fn cycle(&self) -> Option<Vec<String>> {
        let mut graph = Graph::new();
        for (from, to) in self.dependencies() {
            let common = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
            let [from, to] = [from, &to].map(|name| {
                let entry = name.get(common).map_or("self", String::as_str);
                [&name[..common], &[entry.to_owned()]].concat()
            });
            graph.entry(from).or_default().insert(to);
        }
        let mut seen = BTreeSet::new();
        graph.keys().find_map(|start| search(&graph, start, &mut Vec::new(), &mut seen))
    }
}

fn search<'a>(
    graph: &'a Graph,
    node: &'a Name,
    stack: &mut Vec<&'a Name>,
    seen: &mut BTreeSet<&'a Name>,
) -> Option<Vec<String>> {
    if let Some(start) = stack.iter().position(|&earlier| earlier == node) {
        return Some(stack[start..].iter().map(|name| name.join("::")).collect());
    }
    seen.insert(node).then_some(())?;
    stack.push(node);
    let cycle = graph.get(node).into_iter().flatten().find_map(|it| search(graph, it, stack, seen));
    stack.pop();
    cycle
}

fn depth(module: &Name) -> Option<usize> {
    let layer = module.first()?;
    Some(LAYERS.iter().position(|it| it == layer).expect("every module is in a layer"))
}

#[test]
fn a_layer_uses_only_those_below_it() {
    for (from, to) in Crate::lockless().dependencies() {
        assert!(to.is_empty() || depth(from) <= depth(&to), "{from:?} uses {to:?}");
        assert!(to.is_empty() || [&from[0], &to[0]] != ["domain", "ir"], "{from:?} uses {to:?}");
    }
}

#[test]
fn the_layers_from_the_checks_down_do_no_input_or_output() {
    let top = depth(&vec!["check".to_owned()]);
    for (name, module) in Crate::lockless().0.iter().filter(|(name, _)| depth(name) >= top) {
        for path in module.used.iter().filter(|path| path[0] == "std" && path.len() > 1) {
            let is_outer = ["env", "fs", "io", "net", "process"].contains(&path[1].as_str());
            assert!(!is_outer, "{name:?} uses {path:?}");
        }
    }
}

#[test]
fn there_is_no_import_cycle() {
    assert_eq!(Crate::lockless().cycle(), None);
}

#[test]
fn a_cycle_is_found_however_it_is_written() {
    let cycle = |parent, first, second| {
        let files = [("lib.rs", ""), ("a/mod.rs", parent), ("a/b.rs", first), ("a/c.rs", second)];
        Crate::new(files).cycle().map(|names| names.join(" "))
    };
    let siblings = Some("a::b a::c".to_owned());
    assert_eq!(cycle("", "use super::c::C;", "use crate::a::{b::{B as D}};"), siblings);
    assert_eq!(cycle("pub use c::C;", "use super::C;", "fn f() { m!(super::b::B) }"), siblings);
    assert_eq!(cycle("fn f(_: b::B) {}", "use super::*;", ""), Some("a::b a::self".to_owned()));
    assert_eq!(cycle("pub use c::C; use b::B;", "use super::C;", ""), None);
    assert_eq!(cycle("", "use super::c::C;", "mod tests { use crate::a::b::B; }"), None);
}
