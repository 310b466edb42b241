//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Add the number of bits in each byte of V and the row's half word to SUM.
#define ADD_BYTE_COUNTS(V, SUM) \
	VAND V12.B16, V.B16, V.B16 \
	VCNT V.B16, V.B16          \
	VADD V.B16, SUM.B16, SUM.B16

// Add the four bytes of each lane of register v to register sum, with UADDLP and
// UADALP, which the assembler lacks.
#define WIDEN(v, sum) \
	WORD $(0x6e202800 + v*32 + v) \
	WORD $(0x6e606800 + v*32 + sum)

#define CLEAR(A, B, C, D) \
	VEOR A.B16, A.B16, A.B16 \
	VEOR B.B16, B.B16, B.B16 \
	VEOR C.B16, C.B16, C.B16 \
	VEOR D.B16, D.B16, D.B16

TEXT ·countNEON(SB), NOSPLIT, $0-40
	MOVD first+0(FP), R0
	MOVD rows+8(FP), R1
	MOVD n+16(FP), R2
	MOVD group+24(FP), R3
	MOVD words+32(FP), R4
	MOVD $31, R8

row:
	MOVD R3, R5
	LSL  $1, R4, R6 // half words left in the row
	CLEAR(V0, V1, V2, V3)

run: // of at most 31 half words, so that no byte of V4 to V7 overflows
	CMP  R8, R6
	CSEL LT, R6, R8, R7
	SUB  R7, R6
	CLEAR(V4, V5, V6, V7)

half:
	VLD1R.P 4(R1), [V12.S4]
	VLD1.P  64(R5), [V8.B16, V9.B16, V10.B16, V11.B16]
	ADD_BYTE_COUNTS(V8, V4)
	ADD_BYTE_COUNTS(V9, V5)
	ADD_BYTE_COUNTS(V10, V6)
	ADD_BYTE_COUNTS(V11, V7)
	SUB     $1, R7
	CBNZ    R7, half

	WIDEN(4, 0)
	WIDEN(5, 1)
	WIDEN(6, 2)
	WIDEN(7, 3)
	CBNZ R6, run

	VST1 [V0.S4, V1.S4, V2.S4, V3.S4], (R0)
	ADD  $Tables__size, R0
	SUB  $1, R2
	CBNZ R2, row
	RET
