# Rules for one AVR firmware. The including Makefile sets NAME, MCU and F_CPU.

LLVM_CONFIG ?= llvm-config-19
LOCKLESS ?= ../../target/release/liblockless.so
BUILD ?= build

CC := $(shell $(LLVM_CONFIG) --bindir)/clang
OBJCOPY = avr-objcopy
ARCH = --target=avr -mmcu=$(MCU)

# avr-libc's ISR() carries an attribute that only GCC knows.
CFLAGS = $(ARCH) -DF_CPU=$(F_CPU)UL -std=gnu11 -Os -Wall -Wextra -Wno-unknown-attributes

# This line is all that Lockless adds to the build.
CFLAGS += -fplugin="$(LOCKLESS)"

OBJECTS = $(patsubst %.c,$(BUILD)/%.o,$(wildcard *.c))

.PHONY: all clean

all: $(BUILD)/$(NAME).hex

$(BUILD)/$(NAME).hex: $(BUILD)/$(NAME).elf
	$(OBJCOPY) -O ihex -j .text -j .data $< $@

$(BUILD)/$(NAME).elf: $(OBJECTS)
	$(CC) $(ARCH) $^ -o $@

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(CFLAGS) -c $< -o $@

clean:
	rm -rf $(BUILD)
