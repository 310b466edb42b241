//go:build !purego

#include "textflag.h"

#define MASK(bits, X, V) MOVQ $bits, AX; VMOVQ AX, X; VPBROADCASTQ X, V

// This is swap, on four squares.
#define SWAP(A, B, shift, LOW) \
	VPSRLQ $shift, A, Y8  \
	VPXOR  B, Y8, Y8      \
	VPAND  LOW, Y8, Y8    \
	VPXOR  Y8, B, B       \
	VPSLLQ $shift, Y8, Y8 \
	VPXOR  Y8, A, A

// Three scales, of which unit is the least, on the eight rows from AX that are unit apart.
#define THREE_SCALES(unit, twice, fourTimes) \
	VMOVDQU (32*0*unit)(AX), Y0 \
	VMOVDQU (32*1*unit)(AX), Y1 \
	VMOVDQU (32*2*unit)(AX), Y2 \
	VMOVDQU (32*3*unit)(AX), Y3 \
	VMOVDQU (32*4*unit)(AX), Y4 \
	VMOVDQU (32*5*unit)(AX), Y5 \
	VMOVDQU (32*6*unit)(AX), Y6 \
	VMOVDQU (32*7*unit)(AX), Y7 \
	SWAP(Y0, Y4, fourTimes, Y13) \
	SWAP(Y1, Y5, fourTimes, Y13) \
	SWAP(Y2, Y6, fourTimes, Y13) \
	SWAP(Y3, Y7, fourTimes, Y13) \
	SWAP(Y0, Y2, twice, Y14) \
	SWAP(Y1, Y3, twice, Y14) \
	SWAP(Y4, Y6, twice, Y14) \
	SWAP(Y5, Y7, twice, Y14) \
	SWAP(Y0, Y1, unit, Y15) \
	SWAP(Y2, Y3, unit, Y15) \
	SWAP(Y4, Y5, unit, Y15) \
	SWAP(Y6, Y7, unit, Y15) \
	VMOVDQU Y0, (32*0*unit)(AX) \
	VMOVDQU Y1, (32*1*unit)(AX) \
	VMOVDQU Y2, (32*2*unit)(AX) \
	VMOVDQU Y3, (32*3*unit)(AX) \
	VMOVDQU Y4, (32*4*unit)(AX) \
	VMOVDQU Y5, (32*5*unit)(AX) \
	VMOVDQU Y6, (32*6*unit)(AX) \
	VMOVDQU Y7, (32*7*unit)(AX)

TEXT ·transposeAVX2(SB), NOSPLIT, $0-8
	MASK(0x00000000ffffffff, X13, Y13)
	MASK(0x0000ffff0000ffff, X14, Y14)
	MASK(0x00ff00ff00ff00ff, X15, Y15)
	MOVQ b+0(FP), AX
	MOVQ $8, CX

coarse:
	THREE_SCALES(8, 16, 32)
	ADDQ $32, AX
	DECQ CX
	JNZ  coarse

	MASK(0x0f0f0f0f0f0f0f0f, X13, Y13)
	MASK(0x3333333333333333, X14, Y14)
	MASK(0x5555555555555555, X15, Y15)
	MOVQ b+0(FP), AX
	MOVQ $8, CX

fine:
	THREE_SCALES(1, 2, 4)
	ADDQ $256, AX
	DECQ CX
	JNZ  fine
	VZEROUPPER
	RET
