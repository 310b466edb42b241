//go:build !purego

#include "textflag.h"

TEXT ·addAVX2(SB), NOSPLIT, $0-28
	MOVQ         sums+0(FP), DI
	MOVQ         weights+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVL         negate+24(FP), AX
	ORL          $1, AX
	VMOVD        AX, X2
	VPBROADCASTD X2, Y2 // ±1

sixteen:
	VPMOVZXWD (SI), Y0
	VPMOVZXWD 16(SI), Y1
	VPSIGND   Y2, Y0, Y0
	VPSIGND   Y2, Y1, Y1
	VPADDD    (DI), Y0, Y0
	VPADDD    32(DI), Y1, Y1
	VMOVDQU   Y0, (DI)
	VMOVDQU   Y1, 32(DI)
	ADDQ      $32, SI
	ADDQ      $64, DI
	SUBQ      $16, CX
	JNZ       sixteen
	VZEROUPPER
	RET
