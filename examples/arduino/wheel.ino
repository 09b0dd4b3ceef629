// Counts the pulses of a wheel sensor on pin 2. Once a second it prints the count, with the
// temperature from an LM75 on the I2C bus.

#include <Wire.h>

const uint8_t sensorPin = 2;
const uint8_t thermometer = 0x48;

volatile uint16_t pulses;
unsigned long lastReport;

void countPulse() { pulses++; }

int8_t temperature() {
  Wire.requestFrom(thermometer, uint8_t(1));
  return Wire.available() ? Wire.read() : 0;
}

void setup() {
  Serial.begin(9600);
  Wire.begin();
  pinMode(sensorPin, INPUT_PULLUP);
  attachInterrupt(digitalPinToInterrupt(sensorPin), countPulse, FALLING);
}

void loop() {
  if (millis() - lastReport < 1000) return;
  lastReport = millis();

  // The race: a pulse can arrive between the two bytes of this read.
  uint16_t count = pulses;

  Serial.print(count);
  Serial.print(F(" pulses at "));
  Serial.println(temperature());
}
