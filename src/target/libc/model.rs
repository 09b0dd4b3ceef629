//! The terms in which a library function is described.

/// One state for all streams, since two pointers may name the same one.
pub const STREAMS: &str = "the stdio streams";

/// The position of an argument.
pub type Arg = u8;

/// Functions that behave alike: their names with spaces between, how many arguments they take
/// (before any `...`), what they do in order, and what they return.
pub struct Model(pub &'static str, pub usize, pub &'static [Effect], pub Returns);

/// How many bytes an access covers.
#[derive(Clone, Copy)]
pub enum Size {
    /// As many as this argument says.
    Of(Arg),
    UpTo(Arg),
    UpToProduct(Arg, Arg),
    Bytes(u8),
    Ints(u8),
    /// As wide as this argument.
    Like(Arg),
    /// As far as a terminator.
    Text,
}

#[derive(Clone, Copy)]
pub enum Stream {
    In,
    Out,
    Error,
    Given(Arg),
}

/// Where the values for a format are.
#[derive(Clone, Copy)]
pub enum Values {
    /// After the format.
    Following,
    /// In a `va_list`.
    Listed,
}

/// Where the pointer to the rest of a split string is kept.
#[derive(Clone, Copy)]
pub enum Rest {
    Behind(Arg),
    Hidden(&'static str),
}

#[derive(Clone, Copy)]
pub enum Effect {
    Read(Arg, Size),
    /// Writes bytes that depend on what was read so far.
    Write(Arg, Size),
    /// The same, where null asks for no write.
    WriteUnlessNull(Arg, Size),
    /// Copies from the second argument to the first.
    Transfer(Size),
    /// Writes one value to each byte: the argument's, or else zero.
    Set(Arg, Option<Arg>, Size),
    /// Through the first argument, unless it is null, stores a pointer into the second.
    StoreEnd(Arg, Arg),
    /// Splits a string at delimiters: the argument if that is not null, or else the rest.
    Tokenize(Option<Arg>, Rest),
    /// The optimiser knows nothing of the function.
    Barrier,
    /// The same, unless it can turn the format at this argument into a copy of a string.
    BarrierIfFormatting(Arg),
    /// Uses the allocator's state, of which the program can name some.
    Heap,
    /// May set `errno`.
    Errno,
    /// Uses hidden state from here to the end of the call.
    State(&'static str),
    /// `div`: the result's address, then the operands.
    Divide,
    Sort,
    Search,
    /// Reads the format at this argument, and the strings that it names.
    Print(Arg, Values),
    /// Reads the format at this argument, and writes the arguments after it.
    Parse(Arg),
    /// Sends any number of characters.
    Put(Stream),
    Get(Stream),
    /// Changes the flags of the stream at this argument.
    Flag(Arg),
    /// Takes the first argument out of the standard streams, if it was allocated.
    Close,
    InterruptFlag(bool),
    Sleep,
    /// Does not return.
    Stop,
    Remark(&'static str),
    Unmodelled,
}

#[derive(Clone, Copy)]
pub enum Returns {
    /// Nothing, or a value that depends on the arguments and on what was read.
    Any,
    /// The same, within these bounds as far as its type reaches.
    Between(i64, i64),
    /// The same, and no more than this argument.
    AtMost(Arg),
    Argument(Arg),
    ArgumentOrNull(Arg),
    /// The length of the first argument.
    Length,
    Inside(Arg),
    InsideOrNull(Arg),
    /// The pointer that an effect found, or null.
    Found,
    Absolute,
    /// Non-zero just for the characters in these ranges.
    Class(&'static [(u8, u8)]),
    /// The character, moved by this much if it is in the range.
    Shifted(u8, u8, i8),
    /// Null, or a new block.
    Block(Contents),
}

/// What a new block holds.
#[derive(Clone, Copy)]
pub enum Contents {
    Unknown,
    Zero,
    /// What the first argument points to.
    Copied,
    /// The same, unless the result is the first argument itself.
    Moved,
    /// A stream with the two arguments as its functions.
    Device,
}

impl Model {
    pub fn accepts(&self, arguments: usize) -> bool {
        let takes_more = |effect: &Effect| {
            matches!(effect, Effect::Print(_, Values::Following) | Effect::Parse(_))
        };
        arguments == self.1 || (arguments > self.1 && self.2.iter().any(takes_more))
    }
}
