//! What variables, registers and contexts are called in the source.

use super::review::{Point, Review};
use crate::analysis::facts::Context;
use crate::analysis::survey::region::Region;
use crate::ir::{Layout, Program, Shape};

impl Review<'_> {
    /// The variable, field or register that a region covers.
    pub fn name(&self, region: &Region) -> String {
        let unit = self.facts.unit;
        if region.object == unit.io {
            let (address, bytes) = (region.offsets.first as u32, region.bytes as u32);
            let name = self
                .target
                .register_name(address, bytes)
                .or_else(|| self.target.register_name(address, 1));
            return name.unwrap_or_else(|| format!("*{address:#x}"));
        }
        let object = &unit.program.objects[region.object];
        let mut name = if object.symbol.name.is_empty() {
            "(unnamed)".into()
        } else {
            object.symbol.name.clone()
        };
        append_path(
            &unit.program,
            &unit.program.layouts[object.layout],
            region,
            region.offsets.first,
            &mut name,
        );
        name.trim_end_matches("[]").into()
    }

    pub fn context_name(&self, point: Point) -> String {
        match self.facts.visits[point.visit].context {
            Context::Main => "main".into(),
            Context::Handler(handler) => self.facts.unit.handlers[handler].vector.name.clone(),
        }
    }
}

/// Descends to the smallest part of `layout` that holds the region, which starts at `offset` in it.
fn append_path(
    program: &Program,
    layout: &Layout,
    region: &Region,
    offset: i64,
    name: &mut String,
) {
    match &layout.shape {
        Shape::Array { element, .. } => {
            let element = &program.layouts[*element];
            let size = i64::from(element.bytes).max(1);
            if offset % size + region.bytes <= size {
                let is_fixed = region.offsets.last - region.offsets.first + offset % size < size;
                name.push_str(&if is_fixed { format!("[{}]", offset / size) } else { "[]".into() });
                if is_fixed || region.offsets.stride % size == 0 {
                    append_path(program, element, region, offset % size, name);
                }
            }
        }
        Shape::Struct(fields) | Shape::Union(fields) if region.bytes < layout.bytes.into() => {
            let holding = fields.iter().filter(|field| {
                let start = i64::from(field.offset);
                start <= offset
                    && offset + region.bytes
                        <= start + i64::from(program.layouts[field.layout].bytes)
            });
            let is_scan = region.offsets.stride == 1
                && region.offsets.last > layout.bytes.into()
                && region.offsets.first == 0;
            if let Some(field) =
                holding.min_by_key(|field| program.layouts[field.layout].bytes).filter(|_| !is_scan)
            {
                if !field.name.is_empty() {
                    *name += &format!(".{}", field.name);
                }
                append_path(
                    program,
                    &program.layouts[field.layout],
                    region,
                    offset - i64::from(field.offset),
                    name,
                );
            }
        }
        _ => {}
    }
}
