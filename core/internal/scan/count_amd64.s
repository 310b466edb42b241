//go:build !purego

#include "textflag.h"

// func countBitsPOPCNT(some, both, mask []uint64) (inSome, inBoth, missing int, lacking uint64)
TEXT ·countBitsPOPCNT(SB), NOSPLIT, $0-104
	MOVQ some_base+0(FP), SI
	MOVQ both_base+24(FP), DI
	MOVQ mask_base+48(FP), BX
	MOVQ mask_len+56(FP), R12
	XORQ CX, CX   // the word
	XORQ R8, R8   // inSome
	XORQ R9, R9   // inBoth
	XORQ R10, R10 // missing
	XORQ R11, R11 // lacking
	JMP  test

loop:
	MOVQ    (SI)(CX*8), AX
	MOVQ    (DI)(CX*8), DX
	MOVQ    AX, R13
	NOTQ    R13
	ANDQ    DX, R13
	ORQ     R13, R11
	ANDQ    (BX)(CX*8), AX
	ANDQ    (BX)(CX*8), DX
	ANDQ    DX, R13
	POPCNTQ AX, AX
	POPCNTQ DX, DX
	POPCNTQ R13, R13
	ADDQ    AX, R8
	ADDQ    DX, R9
	ADDQ    R13, R10
	INCQ    CX

test:
	CMPQ CX, R12
	JLT  loop
	MOVQ R8, inSome+72(FP)
	MOVQ R9, inBoth+80(FP)
	MOVQ R10, missing+88(FP)
	MOVQ R11, lacking+96(FP)
	RET
