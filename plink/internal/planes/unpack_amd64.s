//go:build !purego

#include "textflag.h"

// func unpackAVX2(row *byte, vectors int, pairs *[16]byte, any, both *uint64)
TEXT ·unpackAVX2(SB), NOSPLIT, $0-40
	MOVQ           row+0(FP), SI
	MOVQ           vectors+8(FP), CX
	MOVQ           pairs+16(FP), AX
	MOVQ           any+24(FP), DI
	MOVQ           both+32(FP), DX
	VBROADCASTI128 (AX), Y4          // for the first two samples of a byte
	VPSLLW         $2, Y4, Y5        // for the last two
	MOVL           $0x0f0f0f0f, AX
	VMOVD          AX, X6
	VPBROADCASTD   X6, Y6
	MOVL           $0x10011001, AX   // weights that join two nibbles
	VMOVD          AX, X7
	VPBROADCASTD   X7, Y7

loop:
	// Each byte becomes four bits of Any below four of Both.
	VMOVDQU (SI), Y0
	VPSRLW  $4, Y0, Y1
	VPAND   Y6, Y0, Y0
	VPAND   Y6, Y1, Y1
	VPSHUFB Y0, Y4, Y0
	VPSHUFB Y1, Y5, Y1
	VPOR    Y1, Y0, Y0

	// The nibbles of each plane are gathered in one half of the vector.
	VPSRLW       $4, Y0, Y1
	VPAND        Y6, Y0, Y0
	VPAND        Y6, Y1, Y1
	VPMADDUBSW   Y7, Y0, Y0
	VPMADDUBSW   Y7, Y1, Y1
	VPACKUSWB    Y1, Y0, Y0
	VPERMQ       $0xd8, Y0, Y0
	VMOVDQU      X0, (DI)
	VEXTRACTI128 $1, Y0, (DX)

	ADDQ $32, SI
	ADDQ $16, DI
	ADDQ $16, DX
	DECQ CX
	JNZ  loop
	VZEROUPPER
	RET
