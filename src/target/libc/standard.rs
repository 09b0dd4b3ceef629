//! The C library (C11 clause 7, with the usual POSIX and BSD additions), compilers' builtins and
//! the C++ run-time library.

use super::model::Effect::*;
use super::model::Returns::*;
use super::model::Size::*;
use super::model::Stream::{Given, In, Out};
use super::model::Values::{Following, Listed};
use super::model::{Contents, Model, Rest, Returns, STREAMS};

const NATURAL: Returns = Between(0, i64::MAX);
const COUNT_OR_EOF: Returns = Between(-1, i64::MAX);

#[rustfmt::skip]
pub const MODELS: &[Model] = &[
    // <string.h>
    Model("memcpy memmove", 3, &[Transfer(Of(2))], Argument(0)),
    Model("memset", 3, &[Set(0, Some(1), Of(2))], Argument(0)),
    Model("bzero", 2, &[Set(0, None, Of(1))], Any),
    Model("memccpy", 4, &[Transfer(UpTo(3))], InsideOrNull(0)),
    Model("memcmp bcmp strncmp strncasecmp", 3, &[Read(0, UpTo(2)), Read(1, UpTo(2))], Any),
    Model("memchr memrchr", 3, &[Read(0, UpTo(2))], InsideOrNull(0)),
    Model("memmem", 4, &[Read(0, UpTo(1)), Read(2, UpTo(3))], InsideOrNull(0)),
    Model("strcpy", 2, &[Transfer(Text)], Argument(0)),
    Model("stpcpy", 2, &[Transfer(Text)], Inside(0)),
    Model("strncpy", 3, &[Read(1, UpTo(2)), Write(0, Of(2))], Argument(0)),
    Model("strlcpy", 3, &[Read(1, Text), Write(0, UpTo(2))], NATURAL),
    Model("strcat", 2, &[Read(0, Text), Read(1, Text), Write(0, Text)], Argument(0)),
    Model("strncat", 3, &[Read(0, Text), Read(1, UpTo(2)), Write(0, Text)], Argument(0)),
    Model("strlcat", 3, &[Read(0, UpTo(2)), Read(1, Text), Write(0, UpTo(2))], NATURAL),
    Model("strcmp strcasecmp", 2, &[Read(0, Text), Read(1, Text)], Any),
    Model("strlen", 1, &[Read(0, Text)], Length),
    Model("strnlen", 2, &[Read(0, UpTo(1))], AtMost(1)),
    Model("strchr strrchr", 2, &[Read(0, Text)], InsideOrNull(0)),
    Model("strchrnul", 2, &[Read(0, Text)], Inside(0)),
    Model("strstr strcasestr strpbrk", 2, &[Read(0, Text), Read(1, Text)], InsideOrNull(0)),
    Model("strspn strcspn", 2, &[Read(0, Text), Read(1, Text)], NATURAL),
    Model("strlwr strupr strrev", 1, &[Read(0, Text), Write(0, Text)], Argument(0)),
    Model("strdup", 1, &[Heap], Block(Contents::Copied)),
    Model("strtok", 2, &[Barrier, State("the position of strtok"), Read(1, Text),
        Tokenize(Some(0), Rest::Hidden("the string that strtok splits"))], Found),
    Model("strtok_r", 3, &[Barrier, Read(1, Text),
        Tokenize(Some(0), Rest::Behind(2))], Found),
    Model("strsep", 2, &[Barrier, Read(1, Text), Tokenize(None, Rest::Behind(0))], Found),

    // <stdlib.h>. GCC knows that allocation leaves variables alone, so it is no barrier.
    Model("abs labs llabs", 1, &[], Absolute),
    Model("atoi atol atoll", 1, &[Read(0, Text)], Any),
    Model("atof", 1, &[Read(0, Text), Errno], Any),
    Model("strtol strtoul strtoll strtoull", 3, &[Read(0, Text), StoreEnd(1, 0), Errno], Any),
    Model("strtod strtof", 2, &[Read(0, Text), StoreEnd(1, 0), Errno], Any),
    Model("div ldiv", 3, &[Divide], Any),
    Model("rand", 0, &[Barrier, State("the seed of rand")], NATURAL),
    Model("srand", 1, &[Barrier, State("the seed of rand")], Any),
    Model("random", 0, &[Barrier, State("the seed of random")], Between(0, 0x7fff_ffff)),
    Model("srandom", 1, &[Barrier, State("the seed of random")], Any),
    Model("malloc", 1, &[Heap], Block(Contents::Unknown)),
    Model("calloc", 2, &[Heap], Block(Contents::Zero)),
    Model("realloc", 2, &[Heap], Block(Contents::Moved)),
    Model("free", 1, &[Heap], Any),
    Model("alloca", 1, &[], Block(Contents::Unknown)),
    Model("qsort", 4, &[Barrier, Sort], Any),
    Model("bsearch", 5, &[Barrier, Search], Found),
    Model("exit _exit _Exit", 1, &[Barrier, Stop], Any),
    Model("abort trap __cxa_pure_virtual __cxa_deleted_virtual", 0, &[Barrier, Stop], Any),
    Model("atexit", 1, &[Barrier, Remark("functions that run at exit are not analysed")], Any),

    // <ctype.h>, in the "C" locale
    Model("isalnum", 1, &[], Class(&[(b'0', b'9'), (b'A', b'Z'), (b'a', b'z')])),
    Model("isalpha", 1, &[], Class(&[(b'A', b'Z'), (b'a', b'z')])),
    Model("isascii", 1, &[], Class(&[(0, 0x7f)])),
    Model("isblank", 1, &[], Class(&[(b'\t', b'\t'), (b' ', b' ')])),
    Model("iscntrl", 1, &[], Class(&[(0, 0x1f), (0x7f, 0x7f)])),
    Model("isdigit", 1, &[], Class(&[(b'0', b'9')])),
    Model("isgraph", 1, &[], Class(&[(b'!', b'~')])),
    Model("islower", 1, &[], Class(&[(b'a', b'z')])),
    Model("isprint", 1, &[], Class(&[(b' ', b'~')])),
    Model("ispunct", 1, &[], Class(&[(b'!', b'/'), (b':', b'@'), (b'[', b'`'), (b'{', b'~')])),
    Model("isspace", 1, &[], Class(&[(b'\t', b'\r'), (b' ', b' ')])),
    Model("isupper", 1, &[], Class(&[(b'A', b'Z')])),
    Model("isxdigit", 1, &[], Class(&[(b'0', b'9'), (b'A', b'F'), (b'a', b'f')])),
    Model("tolower", 1, &[], Shifted(b'A', b'Z', 32)),
    Model("toupper", 1, &[], Shifted(b'a', b'z', -32)),
    Model("toascii", 1, &[], Between(0, 0x7f)),

    // <stdio.h>
    Model("printf", 1, &[Print(0, Following), Put(Out)], COUNT_OR_EOF),
    Model("vprintf", 2, &[Print(0, Listed), Put(Out)], COUNT_OR_EOF),
    Model("fprintf", 2, &[Print(1, Following), Put(Given(0))], COUNT_OR_EOF),
    Model("vfprintf", 3, &[Print(1, Listed), Put(Given(0))], COUNT_OR_EOF),
    Model("sprintf", 2, &[BarrierIfFormatting(1), Print(1, Following), Write(0, Text)], NATURAL),
    Model("vsprintf", 3, &[Barrier, Print(1, Listed), Write(0, Text)], NATURAL),
    Model("snprintf",
        3, &[BarrierIfFormatting(2), Print(2, Following), WriteUnlessNull(0, UpTo(1))], NATURAL),
    Model("vsnprintf", 4, &[Barrier, Print(2, Listed), WriteUnlessNull(0, UpTo(1))], NATURAL),
    Model("putchar", 1, &[Put(Out)], Any),
    Model("fputc putc", 2, &[Put(Given(1))], Any),
    Model("puts", 1, &[Read(0, Text), Put(Out)], COUNT_OR_EOF),
    Model("fputs", 2, &[Read(0, Text), Put(Given(1))], COUNT_OR_EOF),
    Model("fwrite", 4, &[Read(0, UpToProduct(1, 2)), Put(Given(3))], AtMost(2)),
    Model("getchar", 0, &[Get(In)], Between(-1, 255)),
    Model("fgetc getc", 1, &[Get(Given(0))], Between(-1, 255)),
    Model("gets", 1, &[Get(In), Write(0, Text)], ArgumentOrNull(0)),
    Model("fgets", 3, &[Get(Given(2)), Write(0, UpTo(1))], ArgumentOrNull(0)),
    Model("fread", 4, &[Get(Given(3)), Write(0, UpToProduct(1, 2))], AtMost(2)),
    Model("scanf", 1, &[Get(In), Parse(0)], COUNT_OR_EOF),
    Model("fscanf", 2, &[Get(Given(0)), Parse(1)], COUNT_OR_EOF),
    Model("sscanf", 2, &[Barrier, Read(0, Text), Parse(1)], COUNT_OR_EOF),
    Model("ungetc", 2, &[Barrier, Flag(1)], Between(-1, 255)),
    Model("clearerr", 1, &[Barrier, Flag(0)], Any),
    Model("feof ferror fflush", 1, &[Barrier], Any),
    Model("fclose", 1, &[Barrier, State(STREAMS), Heap, Close], Between(-1, 0)),

    // <setjmp.h>
    Model("setjmp", 1, &[Barrier, Unmodelled], Any),
    Model("longjmp", 2, &[Barrier, Unmodelled, Stop], Any),

    // Builtins
    Model("expect", 2, &[], Argument(0)),
    Model("unreachable", 0, &[Stop], Any),
    Model("popcount popcountl popcountll clz clzl clzll ctz ctzl ctzll ffs ffsl ffsll \
           clrsb clrsbl clrsbll", 1, &[], Between(0, 64)),
    Model("parity parityl parityll", 1, &[], Between(0, 1)),
    Model("bswap16 bswap32 bswap64 bitreverse8 bitreverse16 bitreverse32 bitreverse64 \
           return_address frame_address", 1, &[], Any),
    Model("isgreater isgreaterequal isless islessequal islessgreater isunordered",
        2, &[], Between(0, 1)),

    // The Itanium C++ ABI, §3.3. The first byte of a guard says that its object is initialised.
    Model("__cxa_guard_acquire", 1, &[Barrier, Read(0, Bytes(1))], Between(0, 1)),
    Model("__cxa_guard_release", 1, &[Barrier, Write(0, Bytes(1))], Any),
    Model("__cxa_guard_abort", 1, &[Barrier], Any),
    Model("__cxa_atexit", 3, &[Barrier, Remark("destructors that run at exit are not analysed")],
        Any),
];

/// `<math.h>`. Each name also stands for its forms with the suffixes `f` and `l`.
#[rustfmt::skip]
pub const MATH: &[Model] = &[
    Model("inf huge_val", 0, &[], Any),
    Model("acos acosh asin asinh atan atanh cbrt ceil cos cosh erf erfc exp exp2 expm1 fabs floor \
           isfinite isinf isinf_sign isnan isnormal lgamma llrint llround log log10 log1p log2 \
           logb lrint lround nan nearbyint rint round signbit sin sinh sqrt tan tanh tgamma trunc",
        1, &[], Any),
    Model("atan2 copysign fdim fmax fmin fmod hypot ldexp nextafter pow powi remainder scalbn",
        2, &[], Any),
    Model("fma", 3, &[], Any),
    Model("frexp", 2, &[WriteUnlessNull(1, Ints(1))], Any),
    Model("modf", 2, &[WriteUnlessNull(1, Like(0))], Any),
];
