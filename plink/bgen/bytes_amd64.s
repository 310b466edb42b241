//go:build !purego

#include "textflag.h"

// SIXTEEN takes the samples whose values are at v and ploidies at p, adds to the
// sums, and leaves a mask of 16 bits a sample in each of notAny and notBoth.
#define SIXTEEN(v, p, notAny, notBoth) \
	VPMOVSXBW  p, Y0                \
	VPSRAW     $15, Y0, Y0          \
	VPANDN     v, Y0, Y0            \
	VPMADDUBSW 64(SP), Y0, Y1       \
	VPMADDUBSW 32(SP), Y0, Y0       \
	VPOR       Y1, Y15, Y15         \
	VPMADDWD   Y7, Y1, Y1           \
	VPADDD     Y1, Y14, Y14         \
	VPMADDWD   Y0, Y0, Y1           \
	VPADDD     Y1, Y13, Y13         \
	VPMADDWD   Y7, Y0, Y1           \
	VPADDD     Y1, Y12, Y12         \
	VPCMPGTW   Y9, Y0, Y1           \
	VPCMPGTW   Y10, Y0, Y2          \
	VPXOR      Y2, Y1, Y1           \
	VPCMPGTW   Y8, Y0, notAny       \
	VPXOR      Y1, notAny, notAny   \
	VPCMPGTW   Y11, Y0, notBoth     \
	VPOR       Y1, notBoth, notBoth

#define SPLAT(x, to) \
	MOVL         x, AX \
	VMOVD        AX, X0 \
	VPBROADCASTD X0, to

// func callBytesAVX2(values, ploidies *byte, words int, bounds *[4]int16, any, both *uint64, sums *byteSums)
TEXT ·callBytesAVX2(SB), NOSPLIT, $96-56
	MOVQ values+0(FP), SI
	MOVQ ploidies+8(FP), BX
	MOVQ words+16(FP), CX
	MOVQ bounds+24(FP), R8
	MOVQ any+32(FP), DI
	MOVQ both+40(FP), DX
	ADDQ CX, CX

	SPLAT($0x01020102, Y1) // the weights of 2a+b
	VMOVDQU Y1, 32(SP)
	SPLAT($0x01010101, Y1) // of a+b
	VMOVDQU Y1, 64(SP)
	SPLAT($0x00010001, Y7)
	VPBROADCASTW 0(R8), Y8
	VPBROADCASTW 2(R8), Y9
	VPBROADCASTW 4(R8), Y10
	VPBROADCASTW 6(R8), Y11
	VPXOR        Y12, Y12, Y12
	VPXOR        Y13, Y13, Y13
	VPXOR        Y14, Y14, Y14
	VPXOR        Y15, Y15, Y15

loop:
	SIXTEEN((SI), (BX), Y3, Y4)
	SIXTEEN(32(SI), 16(BX), Y5, Y6)
	VMOVDQU   (BX), Y0
	VPMOVMSKB Y0, R9        // the missing samples

	VPACKSSWB Y5, Y3, Y3
	VPERMQ    $0xd8, Y3, Y3
	VPMOVMSKB Y3, AX
	ORL       R9, AX
	NOTL      AX
	MOVL      AX, (DI)

	VPACKSSWB Y6, Y4, Y4
	VPERMQ    $0xd8, Y4, Y4
	VPMOVMSKB Y4, AX
	NOTL      AX
	ORL       R9, AX
	MOVL      AX, (DX)

	ADDQ $64, SI
	ADDQ $32, BX
	ADDQ $4, DI
	ADDQ $4, DX
	DECQ CX
	JNZ  loop

	MOVQ    sums+48(FP), R8
	VMOVDQU Y12, 0(R8)
	VMOVDQU Y13, 32(R8)
	VMOVDQU Y14, 64(R8)
	VMOVDQU Y15, 96(R8)
	VZEROUPPER
	RET
