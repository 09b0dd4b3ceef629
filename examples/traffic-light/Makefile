NAME = traffic-light
MCU = atmega16
F_CPU = 8000000

include ../firmware.mk
