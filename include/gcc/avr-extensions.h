/* What avr-gcc has built in and Clang lacks. `lockless` reads this before each AVR source.
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#pragma clang system_header

typedef _BitInt(24) __int24;
typedef unsigned _BitInt(24) __uint24;

/* Data in flash is constant, so it is analysed as any other constant is. */
#if !defined(__cplusplus) && !defined(__STRICT_ANSI__)
#undef __flash
#undef __flash1
#undef __flash2
#undef __flash3
#undef __flash4
#undef __flash5
#define __flash
#define __flash1
#define __flash2
#define __flash3
#define __flash4
#define __flash5
#define __flashx
#define __memx
#endif

#ifdef __cplusplus
extern "C" {
#endif

void __builtin_avr_sei(void);
void __builtin_avr_cli(void);
void __builtin_avr_sleep(void);
void __builtin_avr_nop(void);
void __builtin_avr_wdr(void);
void __builtin_avr_nops(unsigned long);
void __builtin_avr_delay_cycles(unsigned long);
unsigned char __builtin_avr_swap(unsigned char);
unsigned char __builtin_avr_insert_bits(unsigned long, unsigned char, unsigned char);
unsigned int __builtin_avr_fmul(unsigned char, unsigned char);
int __builtin_avr_fmuls(signed char, signed char);
int __builtin_avr_fmulsu(signed char, unsigned char);
signed char __builtin_avr_flash_segment(const void *);

#ifdef __cplusplus
}
#endif
