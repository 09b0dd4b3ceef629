//! How numbers, text and lists become bytes, and the macros in which a format is written down.

use crate::ir::ids::{Id, Table};

/// A kind of number that is stored as its difference from the previous one of that kind.
#[derive(Clone, Copy)]
pub enum Series {
    Span,
    Expr,
    Register,
    Block,
    Step,
    Order,
    Line,
}

type Previous = [u32; Series::Line as usize + 1];

#[derive(Default)]
pub struct Output {
    pub bytes: Vec<u8>,
    previous: Previous,
}

impl Output {
    pub fn put_next(&mut self, series: Series, value: u32) {
        let previous = std::mem::replace(&mut self.previous[series as usize], value);
        value.wrapping_sub(previous).cast_signed().put(self);
    }
}

pub struct Input<'a> {
    rest: &'a [u8],
    previous: Previous,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, previous: Previous::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn get_next(&mut self, series: Series) -> Option<u32> {
        let value = self.previous[series as usize].wrapping_add_signed(i32::get(self)?);
        self.previous[series as usize] = value;
        Some(value)
    }
}

/// Every value takes at least one byte, so a list is never longer than its input.
pub trait Wire: Sized {
    fn put(&self, output: &mut Output);
    fn get(input: &mut Input) -> Option<Self>;
}

macro_rules! primitives {
    ($($ty:ty),*) => {$(
        impl Wire for $ty {
            fn put(&self, output: &mut Output) {
                let bytes = std::mem::take(&mut output.bytes);
                output.bytes = postcard::to_extend(self, bytes).expect("a vector takes any bytes");
            }
            fn get(input: &mut Input) -> Option<Self> {
                let (value, rest) = postcard::take_from_bytes(input.rest).ok()?;
                input.rest = rest;
                Some(value)
            }
        }
    )*};
}

primitives!(bool, u8, u16, u32, u64, i32, String);

impl<T: Wire> Wire for Option<T> {
    fn put(&self, output: &mut Output) {
        self.is_some().put(output);
        self.iter().for_each(|value| value.put(output));
    }
    fn get(input: &mut Input) -> Option<Self> {
        Some(if bool::get(input)? { Some(T::get(input)?) } else { None })
    }
}

impl<T: Wire> Wire for Box<T> {
    fn put(&self, output: &mut Output) {
        T::put(self, output);
    }
    fn get(input: &mut Input) -> Option<Self> {
        T::get(input).map(Box::new)
    }
}

fn put_list<T: Wire>(items: &[T], output: &mut Output) {
    (items.len() as u64).put(output);
    items.iter().for_each(|item| item.put(output));
}

/// Memory grows with the items that are there, never with the count that is claimed.
fn get_list<T: Wire, List: FromIterator<T>>(input: &mut Input) -> Option<List> {
    (0..u64::get(input)?).map(|_| T::get(input)).collect()
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, output: &mut Output) {
        put_list(self, output);
    }
    fn get(input: &mut Input) -> Option<Self> {
        get_list(input)
    }
}

impl<I: Id, T: Wire> Wire for Table<I, T> {
    fn put(&self, output: &mut Output) {
        put_list(self.values().as_slice(), output);
    }
    fn get(input: &mut Input) -> Option<Self> {
        get_list(input)
    }
}

/// Ids, each stored plainly or within a [`Series`].
macro_rules! indices {
    ($($ty:ident),* ; $($relative:ident in $series:ident),*) => {
        $(impl Wire for $ty {
            fn put(&self, output: &mut Output) {
                self.0.put(output);
            }
            fn get(input: &mut Input) -> Option<Self> {
                u32::get(input).map(Self)
            }
        })*
        $(impl Wire for $relative {
            fn put(&self, output: &mut Output) {
                output.put_next(Series::$series, self.0);
            }
            fn get(input: &mut Input) -> Option<Self> {
                input.get_next(Series::$series).map(Self)
            }
        })*
    };
}

/// Structs: the fields with their stored types, in stored order. After `@unstored` come the fields
/// that the format lacks, with the values that they get.
macro_rules! records {
    ($($ty:ident { $($field:ident: $stored:ty),* $(,)? }
       $(@unstored { $($absent:ident: $default:expr),* })?)*) => {$(
        impl Wire for $ty {
            fn put(&self, output: &mut Output) {
                $(<$stored>::put(&self.$field, output);)*
            }
            fn get(input: &mut Input) -> Option<Self> {
                Some(Self { $($field: <$stored as Wire>::get(input)?,)* $($($absent: $default,)*)? })
            }
        }
    )*};
}

/// Enums: each variant with its tag, then its fields as in [`records`]. After `@unstored` come the
/// variants that only the analysis makes.
macro_rules! choices {
    ($($ty:ident {
        $($tag:literal => $variant:ident
            $(($($item:ident: $item_type:ty),*))? $({ $($field:ident: $stored:ty),* })?,)*
    } $(@unstored { $absent:pat })?)*) => {$(
        impl Wire for $ty {
            fn put(&self, output: &mut Output) {
                match self {
                    $(Self::$variant $(($($item),*))? $({ $($field),* })? => {
                        u8::put(&$tag, output);
                        $($(<$item_type>::put($item, output);)*)?
                        $($(<$stored>::put($field, output);)*)?
                    })*
                    $($absent => unreachable!("only the analysis makes {self:?}"),)?
                }
            }
            fn get(input: &mut Input) -> Option<Self> {
                Some(match u8::get(input)? {
                    $($tag => Self::$variant
                        $(($(<$item_type as Wire>::get(input)?),*))?
                        $({ $($field: <$stored as Wire>::get(input)?),* })?,)*
                    _ => return None,
                })
            }
        }
    )*};
}

pub(super) use choices;
pub(super) use indices;
pub(super) use records;
