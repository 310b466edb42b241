//go:build !purego

#include "textflag.h"

// Multiplies each 16 bytes of x by the factors in Y4, and adds the text at offset.
#define FOLD(x, t, offset) \
	VPCLMULQDQ $0x00, Y4, x, t \
	VPCLMULQDQ $0x11, Y4, x, x \
	VPXOR      offset(SI), t, t \
	VPXOR      t, x, x

// func foldAVX2(to *[stride]byte, text *byte, strides int, factors *[2]uint64)
TEXT ·foldAVX2(SB), NOSPLIT, $0-32
	MOVQ to+0(FP), DI
	MOVQ text+8(FP), SI
	MOVQ strides+16(FP), CX
	MOVQ factors+24(FP), AX
	VBROADCASTI128 (AX), Y4
	MOVL $0xffffffff, AX
	VMOVD AX, X0
	VPXOR   0(SI), Y0, Y0
	VMOVDQU 32(SI), Y1
	VMOVDQU 64(SI), Y2
	VMOVDQU 96(SI), Y3
	DECQ CX

next:
	ADDQ $128, SI
	FOLD(Y0, Y5, 0)
	FOLD(Y1, Y6, 32)
	FOLD(Y2, Y7, 64)
	FOLD(Y3, Y8, 96)
	DECQ CX
	JNZ  next

	VMOVDQU Y0, 0(DI)
	VMOVDQU Y1, 32(DI)
	VMOVDQU Y2, 64(DI)
	VMOVDQU Y3, 96(DI)
	VZEROUPPER
	RET

// func hasVPCLMULQDQ() bool
TEXT ·hasVPCLMULQDQ(SB), NOSPLIT, $0-1
	MOVL $7, AX
	XORL CX, CX
	CPUID
	BTL   $10, CX
	SETCS ret+0(FP)
	RET
