//! What a program declares: its platform, source positions, layouts, objects and functions.

use std::path::{Path, PathBuf};

use super::code::Body;
use super::ids::{FileId, FunctionId, LayoutId, ObjectId, SpanId, Table};
use super::machine::MachineCode;
use super::scalar::{Scalar, ScalarKind};

/// One translation unit, or several after linking.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub platform: Platform,
    pub files: Table<FileId, SourceFile>,
    pub spans: Table<SpanId, Span>,
    pub layouts: Table<LayoutId, Layout>,
    pub objects: Table<ObjectId, Object>,
    pub functions: Table<FunctionId, Function>,
    /// `None` for one file alone. Linking makes it a whole program, and lists its code that has no IR.
    pub foreign: Option<Vec<ForeignCode>>,
    pub omissions: Vec<Omission>,
}

impl Program {
    /// Records the folder in which the compiler ran.
    pub fn set_directory(&mut self, directory: &str) {
        self.files.values_mut().for_each(|file| file.directory = directory.to_owned());
    }
}

/// Something outside any function that was left out of the program. It becomes a remark.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Omission {
    pub span: SpanId,
    pub message: String,
}

/// Machine code in a linked program that has no IR: an assembly file, or a member of a binary library.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ForeignCode {
    /// The file, for messages.
    pub origin: String,
    /// The link names of the functions that it defines, handlers included.
    pub functions: Vec<String>,
    /// The link names of the objects and functions that it defines or refers to. `None` if they are
    /// not known, so that it may use any that is exported.
    pub references: Option<Vec<String>>,
    /// It has an instruction that turns interrupts on, or is not known to have none.
    pub enables_interrupts: bool,
    pub machine: MachineCode,
}

/// What the code was compiled for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Platform {
    /// The first part of the target triple, such as `avr`.
    pub architecture: String,
    /// The argument of `-mmcu` or `-mcpu`; empty if there was none.
    pub device: String,
    pub pointer_bits: u8,
    pub int_bits: u8,
    pub big_endian: bool,
}

impl Platform {
    pub fn pointer(&self) -> Scalar {
        Scalar { bits: self.pointer_bits, kind: ScalarKind::Pointer }
    }

    /// `size_t`.
    pub fn size(&self) -> Scalar {
        Scalar::unsigned(self.pointer_bits)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct SourceFile {
    /// As the compiler spells it in its own diagnostics.
    pub path: String,
    /// A system header: code that the user cannot change.
    pub system: bool,
    /// The folder that a relative `path` starts from. Empty for the current one.
    pub directory: String,
    /// The CRC-32 of its text when it was compiled, so that no later text is quoted for it.
    pub checksum: Option<u32>,
}

impl SourceFile {
    /// A path that reaches the file from any folder.
    pub fn location(&self) -> PathBuf {
        Path::new(&self.directory).join(&self.path)
    }
}

/// Lines and byte columns count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A piece of source. Text from a macro's body stands where the macro is used, and text from a
/// macro's argument where the argument is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub caret: Position,
    pub start: Position,
    /// Just past the last character.
    pub end: Position,
}

/// How an object's bytes are divided. A layout refers only to earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub bytes: u32,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Scalar(Scalar),
    /// `length` is `None` for an incomplete, flexible or variable-length array, of zero `bytes`.
    Array {
        element: LayoutId,
        length: Option<u32>,
    },
    /// Fields in order of offset. Bytes that no field covers are padding or bit-fields.
    Struct(Vec<Field>),
    Union(Vec<Field>),
    /// An incomplete type, a number too wide for a [`Scalar`], or a type with too many parts.
    Opaque,
}

/// The analysis walks a type as a tree, and so takes time exponential in the nesting of unions.
pub const MAX_TYPE_PARTS: u64 = 1 << 18;

impl Shape {
    /// How many parts a walk of it visits, given that number for each earlier layout.
    pub fn parts(&self, earlier: &Table<LayoutId, u64>) -> u64 {
        let sum = |fields: &[Field]| fields.iter().map(|it| earlier[it.layout]).sum::<u64>();
        1 + match self {
            Shape::Scalar(_) | Shape::Opaque => 0,
            Shape::Array { element, .. } => earlier[*element],
            Shape::Struct(fields) => sum(fields),
            // Once to choose a member, and once to split that.
            Shape::Union(fields) => 2 * sum(fields),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// Empty for an anonymous member or a base class.
    pub name: String,
    pub offset: u32,
    pub layout: LayoutId,
}

/// What the linker knows of an object or function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// As the source spells it, for messages. Empty for a literal or a temporary.
    pub name: String,
    /// As the linker spells it: `__vector_9`, a mangled name, an `asm` label.
    pub link_name: String,
    pub linkage: Linkage,
    /// The `section` attribute, or empty.
    pub section: String,
    pub span: SpanId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Internal,
    External,
    Weak,
    /// A tentative definition.
    Common,
    /// A definition that any number of files may repeat, and that none has to emit.
    Inline,
}

/// A variable, string literal, compound literal or temporary.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub symbol: Symbol,
    pub layout: LayoutId,
    pub storage: Storage,
    /// It is `volatile` or `_Atomic`, or has such a part.
    pub volatile: bool,
    /// Nothing writes it after its static initialisation.
    pub constant: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Storage {
    /// Declared here, defined elsewhere.
    Extern,
    Static(Initializer),
    /// Lives as long as a call of this function.
    Local(FunctionId),
    /// Another name for an object.
    Alias(ObjectId),
}

/// An object's contents at reset, as an object file would hold them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Initializer {
    /// The leading bytes; the rest are zero.
    pub bytes: Vec<u8>,
    /// The parts that are not plain numbers, in order of offset.
    pub patches: Vec<Patch>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Patch {
    pub offset: u32,
    pub bytes: u32,
    pub value: PatchValue,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PatchValue {
    Object { object: ObjectId, offset: i32 },
    Function(FunctionId),
    Unknown,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// A handler's `name` is the macro that names its vector, such as `TIMER0_OVF_vect`.
    pub symbol: Symbol,
    /// One entry for each parameter. A struct is passed as the address of the caller's copy, and
    /// returned through an extra first parameter.
    pub parameters: Vec<Scalar>,
    pub result: Option<Scalar>,
    pub attributes: Attributes,
    pub definition: Definition,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// Declared here, defined elsewhere.
    Extern,
    Body(Body),
    /// Another name for a function.
    Alias(FunctionId),
}

impl Function {
    pub fn body(&self) -> Option<&Body> {
        match &self.definition {
            Definition::Body(body) => Some(body),
            Definition::Extern | Definition::Alias(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    /// The `signal` attribute.
    pub signal: bool,
    /// The `interrupt` attribute.
    pub interrupt: bool,
    pub naked: bool,
    pub no_return: bool,
    /// The `const` or `pure` attribute: it writes no memory.
    pub pure: bool,
    /// The `used` attribute: something that the compiler cannot see may call it.
    pub used: bool,
    /// `LOCKLESS_ATOMIC`: it runs as one step.
    pub atomic: bool,
    /// Compiled with `-O1` or above, `-Og` aside.
    pub optimized: bool,
    /// It runs before `main`, in order of this priority.
    pub constructor: Option<u16>,
}
