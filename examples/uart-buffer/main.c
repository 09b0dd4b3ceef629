// A serial console over two lockless rings, after the paper's UART buffer case study.
//
// Each ring has one producer and one consumer. Each index is one byte wide and has one writer, so
// neither side ever masks interrupts. Lockless proves every array access and reports nothing.
//
// Commands:  i     print PINA
//            oHH   write the hexadecimal byte HH to PORTB
//            e     turn the echo on or off
//            s     print the counts of dropped and garbled bytes

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>

#define BAUD 38400
#include <util/setbaud.h>

// No size is a power of two, so no mask keeps an index in bounds.
enum { RX_SIZE = 24, TX_SIZE = 40, LINE_SIZE = 12 };
enum { NOT_A_DIGIT = 0xFF };

// A ring is empty when its indices meet. One slot stays free, to tell that from full.
static volatile uint8_t rx_ring[RX_SIZE];
static volatile uint8_t rx_write; // advanced by the receive handler
static volatile uint8_t rx_read;  // advanced by main

static volatile uint8_t tx_ring[TX_SIZE];
static volatile uint8_t tx_write; // advanced by main
static volatile uint8_t tx_read;  // advanced by the transmit handler

static volatile uint8_t dropped;
static volatile uint8_t garbled;

static char line[LINE_SIZE];
static uint8_t line_length;
static bool echo = true;

static uint8_t step(uint8_t index, uint8_t size) {
  return index == size - 1 ? 0 : index + 1;
}

ISR(USART_RXC_vect) {
  // Reading UDR clears the error flags, so they come first.
  uint8_t errors = UCSRA & (_BV(FE) | _BV(PE));
  uint8_t byte = UDR;
  uint8_t slot = rx_write;
  uint8_t following = step(slot, RX_SIZE);

  if (errors) {
    garbled++;
  } else if (following == rx_read) {
    dropped++;
  } else {
    rx_ring[slot] = byte;
    rx_write = following;
  }
}

ISR(USART_UDRE_vect) {
  uint8_t slot = tx_read;
  if (slot == tx_write) {
    UCSRB &= ~_BV(UDRIE);
  } else {
    UDR = tx_ring[slot];
    tx_read = step(slot, TX_SIZE);
  }
}

static void uart_start(void) {
  UBRRH = UBRRH_VALUE;
  UBRRL = UBRRL_VALUE;
  UCSRA = USE_2X << U2X;
  UCSRC = _BV(URSEL) | _BV(UCSZ1) | _BV(UCSZ0);
  UCSRB = _BV(RXEN) | _BV(TXEN) | _BV(RXCIE);
}

static bool uart_poll(uint8_t *byte) {
  uint8_t slot = rx_read;
  if (slot == rx_write) return false;
  *byte = rx_ring[slot];
  rx_read = step(slot, RX_SIZE);
  return true;
}

static void uart_put(uint8_t byte) {
  uint8_t slot = tx_write;
  uint8_t following = step(slot, TX_SIZE);
  while (following == tx_read) {
    // Full: the transmit handler makes room.
  }
  tx_ring[slot] = byte;
  tx_write = following;
  UCSRB |= _BV(UDRIE);
}

static void uart_write(const char *bytes, uint8_t count) {
  for (uint8_t i = 0; i < count; i++) uart_put(bytes[i]);
}

#define PRINT(literal) uart_write(literal, sizeof(literal) - 1)

static void print_hex(uint8_t value) {
  static const char digits[] = "0123456789abcdef";
  uart_put(digits[value >> 4]);
  uart_put(digits[value & 0x0F]);
}

static uint8_t digit_value(char digit) {
  if (digit >= '0' && digit <= '9') return digit - '0';
  if (digit >= 'a' && digit <= 'f') return digit - 'a' + 10;
  return NOT_A_DIGIT;
}

static bool set_outputs(void) {
  if (line_length != 3) return false;
  uint8_t high = digit_value(line[1]);
  uint8_t low = digit_value(line[2]);
  if (high == NOT_A_DIGIT || low == NOT_A_DIGIT) return false;
  PORTB = high << 4 | low;
  return true;
}

static bool run_command(void) {
  switch (line[0]) {
  case 'i':
    print_hex(PINA);
    return true;
  case 'o':
    return set_outputs();
  case 'e':
    echo = !echo;
    return true;
  case 's':
    PRINT("dropped ");
    print_hex(dropped);
    PRINT(", garbled ");
    print_hex(garbled);
    return true;
  default:
    return false;
  }
}

static void edit_line(uint8_t key) {
  if (key == '\r') {
    PRINT("\r\n");
    if (line_length > 0 && !run_command()) uart_put('?');
    line_length = 0;
    PRINT("\r\n> ");
  } else if (key == '\b') {
    if (line_length == 0) return;
    line_length--;
    if (echo) PRINT("\b \b");
  } else if (line_length < LINE_SIZE) {
    line[line_length++] = key;
    if (echo) uart_put(key);
  }
}

int main(void) {
  DDRB = 0xFF;
  uart_start();
  sei();
  PRINT("> ");

  for (;;) {
    uint8_t key;
    if (uart_poll(&key)) edit_line(key);
  }
}
