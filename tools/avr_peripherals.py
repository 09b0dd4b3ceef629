#!/usr/bin/env python3
"""Prints the table of the AVRs whose registers are structs, from the XMEGA on.

    python3 tools/avr_peripherals.py AVR_LIBC/include/avr > src/target/avr/peripherals.generated.txt

It reads Microchip's headers as avr-libc ships them. These say which register holds a bit, but not
which bit enables a vector. The rules here supply that. A vector that no rule fits has no enable
bits, which the analysis treats cautiously. docs/avr-tables.md describes the output.
"""

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from avr_devices import masks

PREFIXES = {"iox": "atxmega", "iotn": "attiny", "iom": "atmega", "ioavr": "avr"}

# `TYPE_VECTOR`, and `REGISTER.BIT` for the bits of which any one enables it. Both are patterns, and
# `{x}` is a part of the first.
ENABLES: list[tuple[str, str]] = [
    (r"(?:AC|BOD|CCL|MVIO|NVMCTRL|SPI|TCB|ZCD)_\w+", r"INTCTRL\d?\.(?!VLMCFG|INTMODE_).*"),
    (r"AD?C_(?:WCMP|WCOMP)", r"INTCTRL\.WCMP"),
    # Where the window comparator has no vector of its own, it shares these.
    (r"ADC_(?P<x>RESRDY|SAMPRDY)", r"INTCTRL\.({x}|WCMP)"),
    (r"ADC_ERROR", r"INTCTRL\.\w+OVR"),
    # Of the sense configurations, only 0 and 4 ask for no interrupt.
    (r"PORT_PORT", r"PIN\dCTRL\.ISC"),
    (r"RTC_CNT", r"INTCTRL\..*"),
    (r"RTC_PIT", r"PITINTCTRL\..*"),
    (r"TCA_(?:OVF|LUNF)", r"\w+_INTCTRL\.(OVF|LUNF)"),
    (r"TCA_L?(?P<x>HUNF|CMP\d)", r"\w+_INTCTRL\.L?{x}"),
    (r"TCD_(?P<x>OVF|TRIG)", r"INTCTRL\.{x}[AB]?"),
    (r"TWI_TWIM", r"MCTRLA\.[RW]IEN"),
    (r"TWI_TWIS", r"SCTRLA\.(D|AP|P)IEN"),
    (r"USART_RXC", r"CTRLA\.(RXC|RXS|ABE)IE"),
    (r"USART_DRE", r"CTRLA\.DREIE"),
    (r"USART_TXC", r"CTRLA\.TXCIE"),
]

# The same for the fields that hold an XMEGA vector's level, of which 0 is off.
LEVELS: list[tuple[str, str]] = [
    (r"AC_(?P<x>AC\d)", r"{x}CTRL\.INTLVL"),
    (r"AC_ACW", r"WINCTRL\.WINTLVL"),
    (r"(?:ADC|E?DMA)_(?P<x>CH\d)", r"{x}_(INTCTRL|CTRLB)\.\w*INTLVL"),
    (r"(?:AES|LCD|SPI|PORT)_INT", r"INTCTRL\.\w*INTLVL"),
    (r"(?:PORT|NVM)_(?P<x>INT\d|EE|SPM)", r"INTCTRL\.{x}LVL"),
    (r"TWI_TWIM", r"MASTER_CTRLA\.INTLVL"),
    (r"TWI_TWIS", r"SLAVE_CTRLA\.INTLVL"),
    (r"USB_\w+", r"INTCTRLA\.INTLVL"),
    (r"(?:TC\d|RTC|RTC32|USART|XCL)_(?P<x>\w+)", r"(INT)?CTRL[AB]?\.L?{x}INTLVL"),
]

# The types that a command resets, enable bits and all.
RESETTABLE = re.compile(r"TC[A0-5]|E?DMA|AES")

# The timers that can split into two of 8 bits, whose registers then need no TEMP.
SPLITTING = re.compile(r"TC[A045]")

OVERFLOWS = re.compile(r"(TC[A0-5]|RTC|RTC32)_OVF|TCB_INT|RTC_CNT")


@dataclass
class Peripheral:
    name: str
    type: str
    base: int
    # By name without the peripheral's: the address and size.
    registers: dict[str, tuple[int, int]] = field(default_factory=dict)
    vectors: dict[str, int] = field(default_factory=dict)


@dataclass
class Header:
    peripherals: dict[str, Peripheral]
    # The bits of `TYPE.REGISTER`, by name.
    bits: dict[str, dict[str, int]]
    # The type of each struct that is a member of `TYPE`, by `TYPE.MEMBER`.
    members: dict[str, str]

    def bits_of(self, peripheral: Peripheral, register: str) -> dict[str, int]:
        member, _, rest = register.partition("_")
        if inner := self.members.get(f"{peripheral.type}.{member}"):
            return self.bits.get(f"{inner}.{rest}", {})
        return self.bits.get(f"{peripheral.type}.{register}", {})


def read_bits(text: str) -> dict[str, dict[str, int]]:
    values = dict(re.findall(r"^#define (\w+)_[bg]m +(0x\w+)", text, re.MULTILINE))
    sections = re.split(r"/\* (\w+\.\w+) +bit masks and bit positions \*/", text)
    bits: dict[str, dict[str, int]] = {}
    for register, section in zip(sections[1::2], sections[2::2], strict=True):
        prefix = register.partition(".")[0] + "_"
        found = re.findall(
            r"#define (\w+)_[bg]m +0x|/\* (\w+?)(?:_[bg]m)? +(?:is already|Predefined)", section
        )
        names = [name for pair in found for name in pair if name in values]
        bits[register] = {name.removeprefix(prefix): int(values[name], 16) for name in names}
    return bits


def read_header(text: str) -> Header:
    header = Header({}, read_bits(text), {})
    for body, outer in re.findall(
        r"^typedef (?:struct|union) \w+\s*\{(.*?)\} (\w+)_t;", text, re.DOTALL | re.MULTILINE
    ):
        for inner, member in re.findall(r"^\s*([A-Z]\w+)_t (\w+);", body, re.MULTILINE):
            header.members[f"{outer}.{member}"] = inner
    for name, kind, base in re.findall(
        r"^#define (\w+) +\(\*\((\w+)_t \*\) (0x\w+)\)", text, re.MULTILINE
    ):
        header.peripherals[name] = Peripheral(name, kind, int(base, 16))
    for owner, name, size, at in re.findall(
        r"^#define ([A-Z\d]+)_(\w+) +_SFR_MEM(\d+)\((0x\w+)\)", text, re.MULTILINE
    ):
        peripheral = header.peripherals.setdefault(owner, Peripheral(owner, "", 0))
        peripheral.registers[name] = int(at, 16), int(size) // 8
    for owner, name, number in re.findall(
        r"^#define ([A-Z\d]+)_?(\w*)_vect_num +(\d+)", text, re.MULTILINE
    ):
        peripheral = header.peripherals.setdefault(owner, Peripheral(owner, "", 0))
        peripheral.vectors[name] = int(number)
    return header


def enables(header: Header, own: Peripheral, vector: str) -> dict[tuple[int, int], str]:
    """The name of each field that the first fitting rule gives, by offset and mask."""
    # PINCONFIG writes the sense configurations of many pins at once.
    if "PINCONFIG" in own.registers or own.type == "USART" and "INTCTRL" in own.registers:
        return {}
    for pattern, wanted in LEVELS if "PMIC" in header.peripherals else ENABLES:
        if match := re.fullmatch(pattern, f"{own.type}_{vector}"):
            has_own_vector = {"WCMP", "WCOMP"} & own.vectors.keys() - {vector}
            return {
                (at - own.base, mask & 3 if bit == "ISC" else mask): bit
                for register, (at, _) in own.registers.items()
                for bit, mask in header.bits_of(own, register).items()
                if re.fullmatch(wanted.format(**match.groupdict()), f"{register}.{bit}")
                and not (bit == "WCMP" and has_own_vector)
            }
    return {}


def relative(pairs: list[tuple[int, int]]) -> list[str]:
    return [f"@{item}" for item in masks(pairs)]


def names(own: Peripheral, size: int) -> list[str]:
    """One name for each address. The bytes of a word go by its name and L or H."""
    words = {at + byte for at, width in own.registers.values() if width == 2 for byte in (0, 1)}
    chosen: dict[int, str] = {}
    for name, (at, width) in own.registers.items():
        if min(width, 2) == size and at < 0x1100 and (size == 2 or at not in words):
            member = f".{name.replace('_', '.')}" if own.type else f"_{name}"
            chosen.setdefault(at - own.base, member)
    return [f"@{at:x}:${name}" for at, name in sorted(chosen.items())]


def flags(header: Header, own: Peripheral) -> Iterator[tuple[int, int]]:
    for register, (at, _) in own.registers.items():
        if re.search(r"INTFLAGS?[AB]?$", register):
            yield at - own.base, 0xFF
        elif not register.endswith(("SET", "CLR")):
            bits = header.bits_of(own, register).items()
            yield from ((at - own.base, mask) for bit, mask in bits if bit.endswith("IF"))


def timer(own: Peripheral, first: int) -> list[str]:
    at = {name.removeprefix("SINGLE_"): place for name, place in own.registers.items()}
    words = sorted({low - own.base for low, size in at.values() if size == 2})
    if at.get("TEMP", (0, 0))[1] != 1 or not words:
        return []
    overflow = [n for name, n in own.vectors.items() if OVERFLOWS.fullmatch(f"{own.type}_{name}")]
    return [
        f"@{at['CNT'][0] - own.base:x}" if "CNT" in at else "-",
        "split" if SPLITTING.fullmatch(own.type) else "2",
        f"#{overflow[0] - first:x}" if overflow else "-",
        *(f"@{low:x}+@{low + 1:x}:rwl" for low in words),
    ]


def ports(header: Header, own: Peripheral) -> Iterator[tuple[str, list[str]]]:
    """A port's registers that have set, clear and toggle registers, then their other addresses."""
    is_xmega = "PMIC" in header.peripherals
    # An XMEGA with PORTCFG.VPCTRLA maps its virtual ports at run time, and numbers them.
    virtual = header.peripherals.get(f"V{own.name}")
    if (
        own.name[4:] in "ACDR"
        and is_xmega
        and "VPCTRLA" not in header.peripherals["PORTCFG"].registers
    ):
        virtual = header.peripherals.get(f"VPORT{'ACDR'.index(own.name[4:])}")
    for name in ["DIR", "OUT"]:
        items = [f"@{own.registers[name + it][0] - own.base:x}" for it in ["", "SET", "CLR", "TGL"]]
        if virtual:
            items.append(f"={virtual.registers[name][0]:x}")
        if name == "OUT" and not is_xmega:
            items.append(f"^@{own.registers['IN'][0] - own.base:x}")
            items += [f"^{virtual.registers['IN'][0]:x}"] if virtual else []
        yield "port", items


def describe(header: Header, own: Peripheral, first: int) -> str:
    """`@` is the peripheral's address, `#` its first vector and `$` its name."""
    vectors: list[str] = []
    levels: list[str] = []
    named: dict[tuple[int, int], str] = {}
    for name, number in own.vectors.items():
        found = enables(header, own, name)
        listed = "=" + ",".join(relative(list(found))) if found else ""
        vectors.append(f"#{number - first:x}:{'$_' + name if name else '$'}{listed}")
        if "PMIC" in header.peripherals and len(found) == 1:
            levels.append(f"#{number - first:x}:{relative(list(found))[0]}")
        named = found | named
    storage = [
        (at - own.base, 0xFF)
        for name, (at, _) in own.registers.items()
        # A pointer to address 0 looks like null, so not every write there is seen.
        if re.fullmatch(r"GP(IO)?R\w", name) and at != 0
    ]
    control = {"PMIC": "CTRL", "CPUINT": "LVL1VEC"}.get(own.name)
    controls = [(own.registers[control][0] - own.base, 0xFF)] if control else []
    lines = [
        ("vectors", vectors),
        ("levels", levels),
        ("enables", [f"{relative([bits])[0]}:{name}" for bits, name in sorted(named.items())]),
        ("stable", relative([*storage, *controls, *named])),
        ("self-clearing", relative(list(named)) if RESETTABLE.fullmatch(own.type) else []),
        (own.name.lower(), [f"@{at:x}" for at, _ in controls]),
        ("bytes", names(own, 1)),
        ("words", names(own, 2)),
        ("one-clears", relative(list(flags(header, own)))),
        ("timer", timer(own, first)),
        *(ports(header, own) if own.type == "PORT" else []),
    ]
    return "".join(f"{key} {' '.join(items)}\n" for key, items in lines if items)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: avr_peripherals.py FOLDER, the one with avr-libc's io*.h")
    modules: dict[str, int] = {}
    groups: dict[str, list[str]] = {}
    for path in sorted(Path(sys.argv[1]).glob("io*.h")):
        text = path.read_text(encoding="latin-1")
        match = re.fullmatch(rf"({'|'.join(PREFIXES)})(\d\w+)", path.stem)
        if not match or "PORT_t" not in text:
            continue
        header, uses = read_header(text), []
        for own in header.peripherals.values():
            first = min(own.vectors.values(), default=0)
            if module := describe(header, own, first):
                index = modules.setdefault(module, len(modules))
                uses.append(f"{own.name}:{index}:{own.base:x}" + (f":{first}" if first else ""))
        groups.setdefault(" ".join(uses), []).append(PREFIXES[match[1]] + match[2])
    sys.stdout.write(
        "# Generated by tools/avr_peripherals.py from the headers of avr-libc (Apache-2.0 and\n"
        "# modified BSD licences), which Microchip and Atmel wrote. Do not edit.\n"
        "# docs/avr-tables.md describes the format.\n"
    )
    for module, index in modules.items():
        sys.stdout.write(f"\nmodule {index}\n{module}")
    for used, members in groups.items():
        sys.stdout.write(f"\ndevice {' '.join(members)}\nuses {used}\n")


if __name__ == "__main__":
    main()
