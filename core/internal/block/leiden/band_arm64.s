//go:build !purego

#include "textflag.h"

#define ADD_OR_SUBTRACT(W, SUM) \
	VEOR V5.B16, W.B16, W.B16 \
	VSUB V5.S4, W.S4, W.S4    \
	VADD W.S4, SUM.S4, SUM.S4

TEXT ·addNEON(SB), NOSPLIT, $0-28
	MOVD  sums+0(FP), R0
	MOVD  weights+8(FP), R1
	MOVD  n+16(FP), R2
	MOVWU negate+24(FP), R3
	VDUP  R3, V5.S4

eight:
	VLD1.P 16(R1), [V0.H8]
	VLD1   (R0), [V3.S4, V4.S4]
	VUXTL  V0.H4, V1.S4
	VUXTL2 V0.H8, V2.S4
	ADD_OR_SUBTRACT(V1, V3)
	ADD_OR_SUBTRACT(V2, V4)
	VST1.P [V3.S4, V4.S4], 32(R0)
	SUB    $8, R2
	CBNZ   R2, eight
	RET
