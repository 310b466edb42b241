//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Move one field: its chosen lanes go, permuted by Y0, into the free lanes (Y1) of
// the half of a work at DI, and all of the half at R10.
#define MOVE(from, field) \
	VPERMD from, Y0, Y2 \
	PUT(field)

#define PUT(field) \
	VMOVDQU   (field)(DI), Y3 \
	VBLENDVPS Y1, Y2, Y3, Y3  \
	VMOVDQU   Y3, (field)(DI) \
	VMOVDQU   Y2, (field)(R10)

// HALF sets R to the address of half number N of the works at R12. It overwrites N.
#define HALF(N, R) \
	MOVQ  N, R           \
	SHRQ  $1, R          \
	IMULQ $work__size, R \
	ANDQ  $1, N          \
	SHLQ  $5, N          \
	ADDQ  N, R           \
	ADDQ  R12, R

// This is gatherAVX512 on eight lanes at a time, with the permutation that packs
// the chosen lanes taken from a table.
TEXT ·gatherAVX2(SB), NOSPLIT, $0-72
	MOVQ      to+0(FP), R12
	MOVQ      first+8(FP), CX
	MOVQ      a+16(FP), AX
	MOVQ      b+24(FP), BX
	MOVQ      t+32(FP), SI
	MOVQ      wanted+40(FP), DX
	MOVQ      mask+48(FP), R8
	MOVQ      source+56(FP), R9
	MOVQ      $0x0706050403020100, R11
	VMOVQ     R11, X4
	VPMOVZXBD X4, Y4                   // the numbers of the lanes
	VPXOR     Y5, Y5, Y5
	ORQ       $0x10000, R8             // which is all that two shifts leave

half:
	VCMPPS    $4, Tables_start(SI), Y5, Y0 // not equal
	VCMPPS    $4, (DX), Y5, Y1
	VANDPS    Y0, Y1, Y0
	VMOVMSKPS Y0, R13
	ANDQ      R8, R13
	JZ        next

	MOVQ CX, R11
	SHRQ $3, R11
	HALF(R11, DI)
	LEAQ 8(CX), R11
	SHRQ $3, R11
	HALF(R11, R10)

	LEAQ         ·packings(SB), R11
	VPMOVZXBD    (R11)(R13*8), Y0
	MOVQ         CX, R11
	ANDQ         $7, R11
	VMOVQ        R11, X2
	VPBROADCASTD X2, Y2
	VPSUBD       Y2, Y4, Y1
	VPERMD       Y0, Y1, Y0
	VPCMPEQD     Y2, Y2, Y2
	VPCMPGTD     Y2, Y1, Y1
	POPCNTL      R13, R13
	ADDQ         R13, CX

	VMOVQ        R9, X2
	VPBROADCASTD X2, Y2
	VPADDD       Y0, Y2, Y2
	PUT(work_source)
	MOVE(Tables_start(SI), work_u)
	MOVE(Tables_Signal(SI), work_gate)
	MOVE((Margins_below+128)(AX), work_n)
	MOVE(Margins_below(AX), work_below)
	MOVE((Margins_below+64)(AX), work_below+64)
	MOVE(Margins_below(BX), work_below+128)
	MOVE((Margins_below+64)(BX), work_below+192)
	MOVE(Margins_threshold(AX), work_threshold)
	MOVE((Margins_threshold+64)(AX), work_threshold+64)
	MOVE(Margins_threshold(BX), work_threshold+128)
	MOVE((Margins_threshold+64)(BX), work_threshold+192)
	MOVE(Tables_Count(SI), work_joint)
	MOVE((Tables_Count+64)(SI), work_joint+64)
	MOVE((Tables_Count+192)(SI), work_joint+128)
	MOVE((Tables_Count+256)(SI), work_joint+192)

next:
	ADDQ $32, AX
	ADDQ $32, BX
	ADDQ $32, SI
	ADDQ $32, DX
	ADDQ $8, R9
	SHRQ $8, R8
	CMPQ R8, $1
	JNE  half

	SUBQ first+8(FP), CX
	MOVQ CX, ret+64(FP)
	VZEROUPPER
	RET
