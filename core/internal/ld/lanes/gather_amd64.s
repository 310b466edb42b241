//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The numbers of the lanes, a byte each.
DATA laneNumbers<>+0(SB)/8, $0x0706050403020100
DATA laneNumbers<>+8(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $16

// Store Z2 in the free lanes (K2) of the first work, and in all of the second.
#define PUT(field) \
	VMOVDQU32 Z2, K2, (field)(DI) \
	VMOVDQU32 Z2, (work__size+field)(DI)

#define MOVE(from, field) \
	VPERMD from, Z0, Z2 \
	PUT(field)

// This is gatherGeneric as one permutation (Z0) of each field: the chosen lanes
// packed together, and rotated to start at the first free one.
TEXT ·gatherAVX512(SB), NOSPLIT, $0-72
	MOVQ to+0(FP), DI
	MOVQ first+8(FP), CX
	MOVQ a+16(FP), AX
	MOVQ b+24(FP), BX
	MOVQ t+32(FP), SI
	MOVQ wanted+40(FP), DX
	MOVQ mask+48(FP), R8
	MOVQ source+56(FP), R9

	KMOVW   R8, K1
	VPXORD  Z1, Z1, Z1
	VCMPPS  $4, Tables_start(SI), Z1, K1, K1 // not equal
	VCMPPS  $4, (DX), Z1, K1, K1
	KMOVW   K1, R8
	POPCNTL R8, R8
	MOVQ    R8, ret+64(FP)

	VPMOVZXBD     laneNumbers<>(SB), Z1
	VPCOMPRESSD.Z Z1, K1, Z0
	VPBROADCASTD  CX, Z2
	VPSUBD        Z2, Z1, Z1
	VPERMD        Z0, Z1, Z0
	MOVL          $0xffff, R8
	SHLL          CX, R8
	KMOVW         R8, K2

	VPBROADCASTD R9, Z2
	VPADDD       Z0, Z2, Z2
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
	VZEROUPPER
	RET
