//go:build !purego

#include "textflag.h"

// A lane of x is a column XOR zeros, so its alleles are bits 0 and 16. Each goes
// to the sign bit, which VMOVMSKPS gathers into byte i of the planes.
#define PACK(x, i) \
	VPSLLD    $31, x, Y8 \
	VPSLLD    $15, x, x  \
	VPOR      x, Y8, Y9  \
	VPAND     x, Y8, Y8  \
	VMOVMSKPS Y9, BX     \
	VMOVMSKPS Y8, R9     \
	MOVB      BX, i(DI)(AX*8) \
	MOVB      R9, i(DX)(AX*8)

// func packAVX2(text *byte, any, both *uint64, words int, zeros uint32) int
TEXT ·packAVX2(SB), NOSPLIT, $0-48
	MOVQ text+0(FP), SI
	MOVQ any+8(FP), DI
	MOVQ both+16(FP), DX
	MOVQ words+24(FP), CX
	MOVL zeros+32(FP), BX
	VMOVD BX, X12
	VPBROADCASTD X12, Y12
	MOVL $0xfffefffe, BX
	VMOVD BX, X13
	VPBROADCASTD X13, Y13 // the bits that must not differ
	XORL AX, AX

word:
	VPXOR 0(SI), Y12, Y0
	VPXOR 32(SI), Y12, Y1
	VPXOR 64(SI), Y12, Y2
	VPXOR 96(SI), Y12, Y3
	VPXOR 128(SI), Y12, Y4
	VPXOR 160(SI), Y12, Y5
	VPXOR 192(SI), Y12, Y6
	VPXOR 224(SI), Y12, Y7
	VPOR  Y0, Y1, Y8
	VPOR  Y2, Y3, Y9
	VPOR  Y4, Y5, Y10
	VPOR  Y6, Y7, Y11
	VPOR  Y8, Y9, Y8
	VPOR  Y10, Y11, Y10
	VPOR  Y8, Y10, Y8
	VPTEST Y8, Y8
	JZ     next // all reference
	VPTEST Y8, Y13
	JNZ    done
	PACK(Y0, 0)
	PACK(Y1, 1)
	PACK(Y2, 2)
	PACK(Y3, 3)
	PACK(Y4, 4)
	PACK(Y5, 5)
	PACK(Y6, 6)
	PACK(Y7, 7)

next:
	ADDQ $256, SI
	INCQ AX
	CMPQ AX, CX
	JB   word

done:
	VZEROUPPER
	MOVQ AX, ret+40(FP)
	RET
