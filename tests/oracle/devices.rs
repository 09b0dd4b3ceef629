//! Compares the device table with every core of simavr. `docs/avr-tables.md` has the figures.

use std::collections::BTreeSet;
use std::ffi::CStr;

use lockless::ir::{Attributes, Definition, Function, Linkage, Platform, SpanId, Symbol};
use lockless::target::{self, Bits, Quirk, Target, Vector};
use simavr::{Bit, Core, Word};

/// Where simavr departs from the hardware: the cores by their first names, and the subjects.
type Exception = (&'static str, &'static str);

/// simavr gives the ATmega644 the second USART of the ATmega644P.
const SECOND_USART: Exception = ("atmega644", "__vector_28 __vector_29 __vector_30");

/// One device, as each side describes it.
struct Device {
    name: String,
    /// The first name of the core that simavr uses for it.
    family: String,
    core: Core,
    table: Box<dyn Target>,
}

impl Device {
    fn vector(&self, number: u8) -> Vector {
        let symbol = Symbol {
            name: String::new(),
            link_name: format!("__vector_{number}"),
            linkage: Linkage::External,
            section: String::new(),
            span: SpanId(0),
        };
        let (parameters, result, attributes): (_, _, Attributes) = Default::default();
        let handler =
            Function { symbol, parameters, result, attributes, definition: Definition::Extern };
        self.table.vector(&handler, &handler).expect("the name makes it a handler")
    }

    fn register(&self, address: u16) -> String {
        self.table.register_name(address.into(), 1).unwrap_or_else(|| format!("{address:#x}"))
    }

    fn clears_on_one(&self, flag: Bit) -> bool {
        let is_listed =
            |quirk: &Quirk| matches!(*quirk, Quirk::ClearsOnOne(bits) if has(bits, flag));
        self.table.quirks().iter().any(is_listed)
    }

    /// The latch of a register's high byte, and whether reads use it.
    fn latch(&self, word: Word) -> Option<(u8, bool)> {
        self.table.quirks().into_iter().find_map(|quirk| match quirk {
            Quirk::Latched { low, high, latch, on_read, .. }
                if low == u32::from(word.low)
                    && word.high.is_none_or(|it| high == u32::from(it)) =>
            {
                Some((latch, on_read))
            }
            _ => None,
        })
    }

    /// Whether a bit is set after `written` is stored at `address`, if it was set before.
    fn survives(&mut self, bit: Bit, address: u16, written: u8) -> bool {
        self.core.reset(0);
        self.core.data_mut()[usize::from(bit.address)] |= bit.mask;
        self.core.store(address, written);
        self.core.data()[usize::from(bit.address)] & bit.mask != 0
    }
}

fn has(bits: Bits, bit: Bit) -> bool {
    bits.address == u32::from(bit.address) && bits.mask & bit.mask == bit.mask
}

/// A subject such as a vector's name, and whether both sides agree on it.
type Verdict = (String, bool);

/// Asserts that the two sides differ in exactly the `exceptions`, and agree at least `least` times.
fn compare(
    what: &str,
    least: usize,
    exceptions: &[Exception],
    judge: impl Fn(&mut Device) -> Vec<Verdict>,
) {
    let mut cores = simavr::devices();
    cores.retain(|names| names[0] != CRASHES);
    let (mut devices, mut agreed, mut differed, mut differences) = (0, 0, 0, BTreeSet::new());
    for (names, name) in cores.iter().flat_map(|names| names.iter().map(move |name| (names, name)))
    {
        let platform = Platform {
            architecture: "avr".to_owned(),
            device: name.to_string_lossy().into_owned(),
            pointer_bits: 16,
            int_bits: 16,
            big_endian: false,
        };
        let program = lockless::ir::Program { platform, ..Default::default() };
        let mut device = Device {
            table: target::select(&program, &Default::default()).expect("the AVR has a model"),
            name: program.platform.device,
            family: names[0].to_string_lossy().into_owned(),
            core: Core::new(name, &[]),
        };
        if device.table.quirks().is_empty() {
            assert!(NO_HEADER.contains(&device.name.as_str()), "the table lacks {}", device.name);
            continue;
        }
        devices += 1;
        for (subject, agrees) in judge(&mut device) {
            if agrees {
                agreed += 1;
            } else {
                differed += 1;
                differences.insert(format!("{} {subject}", device.family));
            }
        }
    }
    println!("{what}: {} cores, {devices} devices, {agreed} agree, {differed} differ", cores.len());
    let excepted = exceptions.iter().flat_map(|(cores, subjects)| {
        cores
            .split(' ')
            .flat_map(move |core| subjects.split(' ').map(move |it| format!("{core} {it}")))
    });
    let excepted: BTreeSet<_> = excepted.collect();
    let unexplained: Vec<_> = differences.difference(&excepted).collect();
    assert!(unexplained.is_empty(), "{what} differ: {unexplained:?}");
    let outdated: Vec<_> = excepted.difference(&differences).collect();
    assert!(outdated.is_empty(), "{what} agree, but are listed as exceptions: {outdated:?}");
    assert!(cores.len() >= 30 && devices >= 42 && agreed >= least, "too few {what} were compared");
}

/// simavr 1.6 crashes as it sets up this core.
const CRASHES: &CStr = c"atmega16m1";

/// simavr's names that are no argument of `-mmcu`.
const NO_HEADER: &[&str] = &["atmega128L", "atmega164", "atmega324", "atmega8l", "attiny2313v"];

#[test]
fn enable_bits_agree() {
    let exceptions = [
        SECOND_USART,
        // simavr lets USBE stand for the many enable bits of these vectors.
        ("at90usb162 atmega32u4", "USB_GEN_vect USB_COM_vect"),
        // simavr has WDIE, but not the early warning's WDEWIE.
        ("at90usb162", "WDT_vect"),
    ];
    compare("enable bits", 1060, &exceptions, |device| {
        let judge = |theirs: simavr::Vector| {
            let ours = device.vector(theirs.number);
            let enable =
                theirs.enable.map(|bit| Bits { address: bit.address.into(), mask: bit.mask });
            (ours.name, ours.enables == enable.as_slice())
        };
        device.core.vectors().into_iter().map(judge).collect()
    });
}

#[test]
fn followed_registers_agree_at_reset() {
    compare("reset values", 658, &[], |device| {
        device.core.reset(0);
        let judge = |register: &target::Register| {
            let Bits { address, mask } = register.stable;
            let value = device.core.data()[address as usize];
            (device.register(address as u16), value & mask == register.reset)
        };
        device.table.registers().iter().map(judge).collect()
    });
}

#[test]
fn ram_starts_agree() {
    let exceptions = [
        // simavr leaves the end of this core's I/O space unset.
        ("attiny13", "RAMSTART"),
    ];
    compare("starts of RAM", 40, &exceptions, |device| {
        vec![("RAMSTART".to_owned(), device.table.io_end() == u32::from(device.core.ram_start()))]
    });
}

/// simavr knows the place of most flags, but lets a written one clear only some of them.
#[test]
fn flags_agree() {
    compare("flags", 988, &[SECOND_USART], |device| {
        let judge = |theirs: simavr::Vector| {
            let (flag, name) = (theirs.raised?, device.vector(theirs.number).name);
            // These are read-only: an access of the data register clears them.
            let is_status = ["_RX", "DRE", "SPI"].iter().any(|part| name.contains(part));
            Some((name, device.clears_on_one(flag) != is_status))
        };
        device.core.vectors().into_iter().filter_map(judge).collect()
    });
}

#[test]
fn what_a_written_one_clears_is_listed() {
    let exceptions = [
        // The TXC flag of the second USART, which only the ATmega644P has.
        ("atmega644", "__vector_30"),
    ];
    compare("cleared flags", 476, &exceptions, |device| {
        let vectors = device.core.vectors();
        let judge = |theirs: simavr::Vector| {
            let flag = theirs.raised?;
            let clears = !device.survives(flag, flag.address, flag.mask);
            clears.then(|| (device.vector(theirs.number).name, device.clears_on_one(flag)))
        };
        vectors.into_iter().filter_map(judge).collect()
    });
}

#[test]
fn toggles_agree() {
    let exceptions = [
        // simavr toggles on every core, but PINx is read-only on these older ones.
        ("atmega8", "PINB PINC PIND"),
        ("atmega16 atmega32", "PINA PINB PINC PIND"),
        ("atmega128", "PINA PINB PINC PIND PINE PINF PING"),
    ];
    compare("toggles", 136, &exceptions, |device| {
        let ports = device.core.ports();
        let judge = |port: simavr::Port| {
            let toggles = !device.survives(Bit { address: port.port, mask: 1 }, port.pin, 1);
            let quirk = Quirk::Toggles { address: port.pin.into(), port: port.port.into() };
            (device.register(port.pin), device.table.quirks().contains(&quirk) == toggles)
        };
        ports.into_iter().map(judge).collect()
    });
}

#[test]
fn counters_agree() {
    compare("counters", 124, &[], |device| {
        let judge = |timer: simavr::Timer| {
            let counter = device.vector(timer.overflow).counter;
            (device.register(timer.counter.low), counter == Some(timer.counter.low.into()))
        };
        device.core.timers().into_iter().map(judge).collect()
    });
}

/// simavr has no TEMP byte, but knows which registers have two bytes and whose they are.
#[test]
fn wide_timer_registers_share_their_timers_latch() {
    compare("timer registers", 428, &[], |device| {
        let (mut verdicts, mut taken) = (Vec::new(), Vec::new());
        for timer in device.core.timers() {
            let latch = device.latch(timer.counter).map(|(latch, _)| latch);
            let own = latch.filter(|latch| !taken.contains(latch));
            taken.extend(latch);
            let read = timer.capture.into_iter().chain([timer.counter]).map(|word| (word, true));
            for (word, on_read) in read.chain(timer.compares.into_iter().map(|word| (word, false)))
            {
                let ours = device.latch(word);
                let agrees = match word.high {
                    Some(_) => own.is_some_and(|latch| ours == Some((latch, on_read))),
                    None => ours.is_none(),
                };
                verdicts.push((device.register(word.low), agrees));
            }
        }
        verdicts
    });
}
