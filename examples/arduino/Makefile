# Builds a sketch for the Uno as the Arduino IDE does, with the core of Debian's arduino-core-avr.
# Nothing here knows of Lockless. Run: lockless build -- make

ARDUINO ?= /usr/share/arduino/hardware/arduino/avr
CORE = $(ARDUINO)/cores/arduino
WIRE = $(ARDUINO)/libraries/Wire/src
VPATH = $(CORE) $(WIRE) $(WIRE)/utility

TARGET = -mmcu=atmega328p -Os -flto
FLAGS = $(TARGET) -ffunction-sections -fdata-sections \
	-DF_CPU=16000000L -DARDUINO=10819 -DARDUINO_AVR_UNO -DARDUINO_ARCH_AVR \
	-I$(CORE) -I$(ARDUINO)/variants/standard -I$(WIRE)
# Debian 12's WString.cpp uses DECIMAL_DIG, which avr-gcc 5's <float.h> defines only for C.
CXXFLAGS = -std=gnu++11 -fpermissive -fno-exceptions -fno-threadsafe-statics \
	-DDECIMAL_DIG=__DECIMAL_DIG__

CORE_SOURCES = $(notdir $(wildcard $(CORE)/*.c $(CORE)/*.cpp $(CORE)/*.S))

build/wheel.hex: build/wheel.elf
	avr-objcopy -O ihex -R .eeprom $< $@

build/wheel.elf: build/wheel.ino.o build/Wire.cpp.o build/twi.c.o build/core.a
	avr-gcc $(TARGET) -fuse-linker-plugin -Wl,--gc-sections $^ -lm -o $@

build/core.a: $(CORE_SOURCES:%=build/%.o)
	avr-gcc-ar rcs $@ $^

build/%.ino.o: %.ino | build
	avr-g++ $(FLAGS) $(CXXFLAGS) -include Arduino.h -x c++ -c $< -o $@

build/%.cpp.o: %.cpp | build
	avr-g++ $(FLAGS) $(CXXFLAGS) -c $< -o $@

build/%.c.o: %.c | build
	avr-gcc $(FLAGS) -std=gnu11 -c $< -o $@

build/%.S.o: %.S | build
	avr-gcc $(FLAGS) -c $< -o $@

build:
	mkdir $@

.PHONY: clean
clean:
	rm -rf build
