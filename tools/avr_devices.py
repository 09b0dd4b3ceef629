#!/usr/bin/env python3
"""Prints the table of AVR devices, from avr-libc's headers as avr-gcc preprocesses them.

    python3 tools/avr_devices.py > src/target/avr/devices.generated.txt

The headers give registers, bits and vectors, but say neither which register holds a bit nor which
bit enables a vector. The rules here supply both from Atmel's naming conventions. What no rule fits
is left out, which the analysis treats cautiously. docs/avr-tables.md describes the output.
"""

import hashlib
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

# Ports whose PINx is read-only: the designs that precede the ATmega48 and ATtiny13.
NO_TOGGLE = re.compile(
    r"at90[sc]\d+|attiny(11|12|15|22|26|28)"
    r"|atmega(8a?|16a?|32a?|64a?|128a?|103|161|162|163|323|8515|8535)"
)

# A vector's name, the bits of which any one enables it, and the registers that may hold them, the
# first that exists being taken. `{n}` is the unit's number; `{x}` is the rest of the match.
RULES: list[tuple[str, str, str]] = [
    (r"(?:EXT_)?INT(?P<n>\d)", "INT{n}", "EIMSK GICR GIMSK"),
    (r"PCINT(?P<n>\d)", "PCIE{n}", "PCICR EIMSK GICR GIMSK"),
    (r"PCINT|IO_PINS", "PCIE PCIE0 PCIE1", "PCICR GIMSK"),
    (r"TIM(?:ER)?(?P<n>3)_OVF", "TOIE3", "TIMSK3 ETIMSK"),
    (r"TIM(?:ER)?(?P<n>3)_CAPT", "ICIE3 TICIE3", "TIMSK3 ETIMSK"),
    (r"TIM(?:ER)?(?P<n>3)_COMP(?P<x>[ABC])", "OCIE3{x}", "TIMSK3 ETIMSK"),
    (r"TIMER1_COMPC", "OCIE1C", "TIMSK1 ETIMSK"),
    (r"TIM(?:ER)?(?P<n>\d)_OVF\d?", "TOIE{n}", "TIMSK{n} TIMSK"),
    (r"TIMER1_CAPT1", "TICIE", "TIMSK"),
    (r"TIM(?:ER)?(?P<n>\d)_(?:CAPT|IC)", "ICIE{n} TICIE{n}", "TIMSK{n} TIMSK"),
    (r"TIM(?:ER)?(?P<n>\d)_CO?MP_?(?P<x>[A-D])", "OCIE{n}{x}", "TIMSK{n} TIMSK"),
    (r"TIM(?:ER)?(?P<n>\d)_COMP\d?", "OCIE{n} OCIE{n}A", "TIMSK{n} TIMSK"),
    (r"TIMER(?P<n>\d)_FPF", "FPIE{n}", "TCCR{n}D"),
    (r"FAULT_PROTECTION", "FPIE1", "TCCR1D"),
    (r"US?ART0?_?(?P<x>RX|TX)C?", "{x}CIE0 {x}CIE", "UCSR0B UCSRB UCR"),
    (r"US?ART0?_?U?DRE", "UDRIE0 UDRIE", "UCSR0B UCSRB UCR"),
    (r"US?ART0?_(?:START|RXS)", "RXSIE0 RXSIE", "UCSR0D UCSRD"),
    (r"US?ART(?P<n>\d)_(?P<x>RX|TX)C?", "{x}CIE{n} {x}CIE", "UCSR{n}B"),
    (r"US?ART(?P<n>\d)_U?DRE", "UDRIE{n} UDRIE", "UCSR{n}B"),
    (r"US?ART(?P<n>\d)_(?:START|RXS)", "RXSIE{n}", "UCSR{n}D"),
    (r"SPI(?:_STC)?", "SPIE SPIE0", "SPCR SPCR0"),
    (r"TWI", "TWIE", "TWCR"),
    (r"TWI_SLAVE", "TWDIE TWASIE TWSIE", "TWSCRA"),
    (r"USI_(?:START|STRT?)", "USISIE", "USICR"),
    (r"USI_(?:OVERFLOW|OVF)", "USIOIE", "USICR"),
    (r"ADC(?:_ADC|_READY)?", "ADIE", "ADCSRA ADCSR"),
    (r"ANA(?:LOG)?_COMP", "ACIE", "ACSR ACSRA"),
    (r"ANA_COMP(?P<n>\d)", "ACIE{n}", "ACSR{n}A"),
    (r"(?:ANACOMP|ANALOG_COMP_)(?P<n>\d)", "AC{n}IE", "AC{n}CON"),
    (r"EE(?:PROM)?_(?:RDY|READY)", "EERIE", "EECR"),
    (r"SPM(?:_RDY|_READY)?", "SPMIE", "SPMCSR SPMCR"),
    (r"WDT(?:_OVERFLOW)?|WATCHDOG", "WDIE WDTIE", "WDTCSR WDTCR"),
    (r"LCD", "LCDIE", "LCDCRA"),
    (r"VLM", "VLMIE", "VLMCSR"),
    (r"LIN_(?:TC|STATUS)", "LENRXOK LENTXOK LENIDOK", "LINENIR"),
    (r"LIN_ERR(?:OR)?", "LENERR", "LINENIR"),
    (r"CANIT|CAN_INT", "ENIT", "CANGIE"),
    (r"OVRIT|CAN_TOVF", "ENOVRT", "CANGIE"),
]

# Vectors whose enable bits lie in several registers, of which a USB device has some
# ("Interrupts" in the USB chapters of the data sheets, and "WDTCKD" for the early warning).
SPREAD: dict[str, dict[str, str]] = {
    "WDT": {"WDTCSR": "WDIE", "WDTCKD": "WDEWIE"},
    "USB_GEN": {
        "USBCON": "VBUSTE IDTE",
        "OTGIEN": "SRPE VBERRE BCERRE ROLEEXE HNPERRE STOE",
        "UDIEN": "SUSPE MSOFE SOFE EORSTE WAKEUPE EORSME UPRSME",
        "UHIEN": "DCONNE DDISCE RSTE RSMEDE RXRSME HSOFE HWUPE",
    },
    "USB_COM": {
        "UEIENX": "TXINE STALLEDE RXOUTE RXSTPE NAKOUTE NAKINE FLERRE",
        "UPIENX": "RXINE RXSTALLE TXOUTE TXSTPE PERRE NAKEDE FLERRE",
    },
}

# Enable bits that may drop with no store in the program: the watchdog's when its vector runs, the
# LIN, CAN and USB controllers' on their reset, and EERIE inside avr-libc's eeprom_write_byte.
SELF_CLEARING = {"WDTCSR", "WDTCR", "LINENIR", "CANGIE", "EECR"}.union(*SPREAD.values())

# The low three bits of a selector choose the endpoint or pipe whose registers these are.
BANKS = {
    "UENUM": r"UE(INT|CON|CFG\d|STA\d|IEN|DAT|BC[LH])X",
    "UPNUM": r"UP(INRQ|INT|CON|CFG\d|STA|IEN|DAT|ERR|BC[LH])X",
}

# Registers that hold only read-only bits and flags that clear on a written zero, for which
# "setting by software has no effect".
ZERO_CLEARS = ["USBINT", "OTGINT", "UDINT", "UHINT", "UEINTX", "UESTA0X", "UPINTX", "UPSTAX"]

# Bits that the hardware clears at once, so that they read as zero.
STROBES = [("UECONX", "STALLRQC"), ("UECONX", "RSTDT"), ("UPCONX", "RSTDT")]

# A bit that ignores a written zero, and the strobe that clears it.
REQUESTS = [("UECONX", "STALLRQ", "STALLRQC")]

# Flags that clear on a written one, with the registers that may hold them.
FLAGS: list[tuple[str, str]] = [
    (r"(?:TOV|ICF|OCF)3[A-C]?", "TIFR3 ETIFR"),
    (r"OCF1C", "TIFR1 ETIFR"),
    (r"(?:TOV|ICF|OCF)(?P<n>\d)[A-D]?", "TIFR{n} TIFR"),
    (r"INTF\d", "EIFR GIFR"),
    (r"PCIF\d?", "PCIFR EIFR GIFR"),
    (r"TXC0?", "UCSR0A UCSRA USR"),
    (r"TXC(?P<n>\d)", "UCSR{n}A"),
    (r"ADIF", "ADCSRA ADCSR"),
    (r"ACI", "ACSR ACSRA"),
    (r"TWINT", "TWCR"),
    (r"USI[SO]IF|USIPF", "USISR"),
    (r"WDT?IF", "WDTCSR WDTCR"),
    (r"WDEWIF", "WDTCKD"),
    (r"LCDIF", "LCDCRA"),
]

# Registers that hold nothing but such flags. Their other bits are reserved, and ignore any write.
ONLY_FLAGS = re.compile(r"E?TIFR\d?|EIFR|GIFR|PCIFR")


@dataclass
class Header:
    """What <avr/io.h> defines for one device. Addresses are in the data space."""

    name: str
    io_offset: int
    ram_start: int
    bytes: dict[str, int]
    words: dict[str, int]
    bits: dict[str, int]
    vectors: dict[int, list[str]]

    def first(self, registers: str) -> str | None:
        return next((name for name in registers.split() if name in self.bytes), None)

    def has_usb(self, register: str) -> bool:
        """The AT90SCR100 gives some of these names to a controller of another design."""
        return register in self.bytes and "UENUM" in self.bytes

    def bit(self, register: str, name: str) -> tuple[int, int]:
        return self.bytes[register], 1 << self.bits[name]


def preprocess(device: str, flag: str) -> str:
    command = ["avr-gcc", f"-mmcu={device}", "-E", flag, "-include", "avr/io.h", "-xc", "/dev/null"]
    return subprocess.run(command, check=True, capture_output=True, encoding="latin-1").stdout


def number(text: str) -> int | None:
    match = re.fullmatch(r"\(?(0[xX][0-9a-fA-F]+|0|[1-9]\d*)U?\)?", text)
    return int(match[1], 0) if match else None


def read_header(device: str) -> Header:
    definitions = re.findall(r"^#define (\w+) +(.*?) *$", preprocess(device, "-dD"), re.MULTILINE)
    macros: dict[str, str] = dict(definitions)
    offset, ram_start = number(macros["__SFR_OFFSET"]), number(macros["RAMSTART"])
    assert offset is not None and ram_start is not None, device
    header = Header(device, offset, ram_start, {}, {}, {}, {})
    for name, text in macros.items():
        if match := re.fullmatch(r"_SFR_(IO|MEM)(8|16) ?\((0[xX]\w+)\)", text):
            address = int(match[3], 16) + (offset if match[1] == "IO" else 0)
            (header.bytes if match[2] == "8" else header.words)[name] = address
        elif (match := re.fullmatch(r"_VECTOR\((\d+)\)", text)) and name.endswith("_vect"):
            header.vectors.setdefault(int(match[1]), []).append(name.removesuffix("_vect"))
        elif (bit := number(text)) is not None and bit < 8:
            header.bits[name] = bit
    return header


def enable(header: Header, vector: str) -> tuple[tuple[str, str], ...]:
    """The registers and bits that the first fitting rule gives."""
    if vector in SPREAD and header.has_usb("UENUM"):
        return tuple(
            (register, name)
            for register, bits in SPREAD[vector].items()
            for name in bits.split()
            if register in header.bytes and name in header.bits
        )
    if vector == "PCINT0" and not any("PCINT1" in names for names in header.vectors.values()):
        # A lone pin-change vector serves every group of pins.
        vector = "PCINT"
    for pattern, bits, registers in RULES:
        if match := re.fullmatch(pattern, vector.upper()):
            register = header.first(registers.format(**match.groupdict()))
            names = bits.format(**match.groupdict()).split()
            return tuple((register, name) for name in names if register and name in header.bits)
    return ()


def masks(pairs: Iterable[tuple[int, int]]) -> list[str]:
    merged: dict[int, int] = {}
    for address, mask in pairs:
        merged[address] = merged.get(address, 0) | mask
    return [f"{address:x}/{mask:02x}" for address, mask in sorted(merged.items())]


def names(registers: dict[str, int]) -> list[str]:
    """One name for each address: the first defined, unless two registers share it."""
    chosen: dict[int, str] = {}
    for name, address in registers.items():
        chosen.setdefault(address, name)
    if "UCSRC" in registers and registers["UCSRC"] == registers.get("UBRRH"):
        chosen[registers["UCSRC"]] = "UBRRH/UCSRC"
    if "ADC" in registers:
        chosen[registers["ADC"]] = "ADC"
    return [f"{address:x}:{name}" for address, name in sorted(chosen.items())]


def flags(header: Header) -> Iterator[tuple[int, int]]:
    for name, bit in header.bits.items():
        if name == "TXC" and "TXC0" in header.bits:
            # On the AT90SCR100 it is a bit of the smart card interface.
            continue
        for pattern, registers in FLAGS:
            if match := re.fullmatch(pattern, name):
                if register := header.first(registers.format(**match.groupdict())):
                    mask = 0xFF if ONLY_FLAGS.fullmatch(register) else 1 << bit
                    yield header.bytes[register], mask
                break


def latched(header: Header, n: int) -> tuple[int, dict[tuple[int, int], str]]:
    """A timer's least width, and the low and high bytes of the registers that share its TEMP."""
    at = header.bytes
    if f"TC{n}H" in at:
        # TEMP is itself a register, and the high byte of all ("Accessing 10-Bit Registers").
        lows = [at[name] for name in at if re.fullmatch(rf"TCNT{n}L?|OCR{n}[A-D]", name)]
        return 1, {(low, at[f"TC{n}H"]): "rw" for low in lows}
    if f"TCW{n}" in header.bits:
        # The compare registers join, and also serve for capture, in which reads use TEMP too
        # ("Accessing Registers in 16-bit Mode").
        pairs = [(f"TCNT{n}L", f"TCNT{n}H"), (f"OCR{n}A", f"OCR{n}B")]
        return 1, {(at[low], at[high]): "rw" for low, high in pairs}
    if f"TCNT{n}" not in header.words:
        return 1, {}
    # Reads of a compare register bypass TEMP ("Accessing 16-bit Registers").
    return 2, {
        (low, low + 1): "w" if name.startswith("OCR") else "rw"
        for name, low in header.words.items()
        if re.fullmatch(rf"(TCNT|ICR){n}|OCR{n}[A-C]?", name)
    }


def timers(header: Header) -> Iterator[list[str]]:
    """Each timer's counter, width and overflow vector, then the registers that share its TEMP."""
    for n in range(6):
        overflow = [
            str(vector)
            for vector, spellings in header.vectors.items()
            if any(re.fullmatch(rf"TIM(ER)?{n}_OVF\d?", name) for name in spellings)
        ]
        counter = header.words.get(f"TCNT{n}") or header.bytes.get(f"TCNT{n}")
        counter = counter or header.bytes.get(f"TCNT{n}L")
        if counter is None:
            continue
        width, shared = latched(header, n)
        temp = [f"{low:x}+{high:x}:{uses}" for (low, high), uses in sorted(shared.items())]
        if overflow or temp:
            yield [f"{counter:x}", str(width), overflow[0] if overflow else "-", *temp]


def banks(header: Header) -> Iterator[list[str]]:
    """Each selector's bits, then the addresses that it switches."""
    for selector, pattern in BANKS.items():
        if header.has_usb(selector):
            banked = {at for name, at in header.bytes.items() if re.fullmatch(pattern, name)}
            yield [f"{header.bytes[selector]:x}/07", *(f"{at:x}" for at in sorted(banked))]


def describe(header: Header) -> str:
    vectors: list[str] = []
    stable = [(address, 0xFF) for name, address in header.bytes.items() if name[:-1] == "GPIOR"]
    stable += [(header.bytes[name], 0x07) for name in BANKS if header.has_usb(name)]
    enables: dict[tuple[int, int], str] = {}
    clearing: list[tuple[int, int]] = []
    for vector, spellings in sorted(header.vectors.items()):
        entry = f"{vector}:{spellings[0]}"
        found = [result for name in spellings if (result := enable(header, name))]
        if len({frozenset(header.bit(*each) for each in result) for result in found}) == 1:
            entry += "=" + ",".join(masks(header.bit(*each) for each in found[0]))
            for register, name in found[0]:
                bit = header.bit(register, name)
                enables.setdefault(bit, name)
                if register in SELF_CLEARING:
                    clearing.append(bit)
        vectors.append(entry)
    pins = sorted({at for name, at in header.bytes.items() if re.fullmatch(r"PIN[A-L]", name)})
    zero_clears = [(header.bytes[name], 0xFF) for name in ZERO_CLEARS if header.has_usb(name)]
    strobes = [header.bit(register, name) for register, name in STROBES if header.has_usb(register)]
    requests = [
        f"{masks([header.bit(register, name)])[0]}:{1 << header.bits[cancel]:02x}"
        for register, name, cancel in REQUESTS
        if header.has_usb(register)
    ]
    lines = [
        ("io", [f"{header.io_offset:x}", f"{header.ram_start:x}"]),
        ("vectors", vectors),
        ("enables", [f"{masks([bit])[0]}:{name}" for bit, name in sorted(enables.items())]),
        ("stable", masks([*stable, *enables])),
        ("self-clearing", masks(clearing)),
        ("bytes", names(header.bytes)),
        ("words", names(header.words)),
        ("one-clears", masks(flags(header))),
        ("zero-clears", masks(zero_clears)),
        ("strobes", masks(strobes)),
        ("requests", requests),
        *(("banks", bank) for bank in banks(header)),
        ("toggles", [] if NO_TOGGLE.fullmatch(header.name) else [f"{at:x}" for at in pins]),
        *(("timer", timer) for timer in timers(header)),
    ]
    return "".join(f"{key} {' '.join(items)}\n" for key, items in lines if items)


def main() -> None:
    found = re.search(r'"([^"]*avr/io\.h)"', preprocess("atmega8", "-dD"))
    assert found, "avr-gcc does not find <avr/io.h>"
    io = Path(found[1])
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(io.parent.glob("io*.h"))))
    devices = re.findall(r"__AVR_(AT(?:mega|tiny|90)\w+?)__", io.read_text(encoding="latin-1"))
    groups: dict[str, list[str]] = {}
    for device in sorted({name.lower() for name in devices}):
        groups.setdefault(describe(read_header(device)), []).append(device)
    sys.stdout.write(
        "# Generated by tools/avr_devices.py from the headers of avr-libc (modified BSD licence),\n"
        "# which its authors and Atmel wrote. Do not edit.\n"
        "# docs/avr-tables.md describes the format.\n"
        f"# headers {digest.hexdigest()[:16]}\n"
    )
    for description, members in groups.items():
        sys.stdout.write(f"\ndevice {' '.join(members)}\n{description}")


if __name__ == "__main__":
    main()
