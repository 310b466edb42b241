//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Every routine keeps the output in DI, the row in SI, the rows left in CX, the
// group in BX, and the words of a row in DX. AX walks the group, and R8 counts
// the words left in the row.

// The number of bits in each value of a nibble.
DATA nibbleBits<>+0(SB)/8, $0x0302020102010100
DATA nibbleBits<>+8(SB)/8, $0x0403030203020201
GLOBL nibbleBits<>(SB), RODATA|NOPTR, $16

#define SPLAT(bits, X, V) MOVQ $bits, AX; VMOVQ AX, X; VPBROADCASTD X, V

// Add the number of bits in each byte of V to SUM. V and T are overwritten.
#define ADD_BYTE_COUNTS(AND, V, T, LOW, TABLE, SUM) \
	VPSRLW  $4, V, T    \
	AND     LOW, V, V   \
	AND     LOW, T, T   \
	VPSHUFB V, TABLE, V \
	VPSHUFB T, TABLE, T \
	VPADDB  V, SUM, SUM \
	VPADDB  T, SUM, SUM

// Add the four bytes of each lane of V, each times its byte in FACTOR, to SUM.
#define WIDEN(V, FACTOR, ONES, SUM) \
	VPMADDUBSW FACTOR, V, V \
	VPMADDWD   ONES, V, V   \
	VPADDD     V, SUM, SUM

// A and B = the next two vectors of the group and the next word of the row.
#define NEXT_WORD(A, B) \
	VMOVDQU32   (AX), A     \
	VMOVDQU32   64(AX), B   \
	VPANDD.BCST (SI), A, A  \
	VPANDD.BCST 4(SI), B, B \
	ADDQ        $128, AX    \
	ADDQ        $8, SI

TEXT ·countVPOPCNTDQ(SB), NOSPLIT, $0-40
	MOVQ first+0(FP), DI
	MOVQ rows+8(FP), SI
	MOVQ n+16(FP), CX
	MOVQ group+24(FP), BX
	MOVQ words+32(FP), DX

row:
	MOVQ   BX, AX
	MOVQ   DX, R8
	VPXORD Z0, Z0, Z0

word:
	NEXT_WORD(Z1, Z2)
	VPOPCNTD Z1, Z1
	VPOPCNTD Z2, Z2
	VPADDD   Z1, Z2, Z1
	VPADDD   Z1, Z0, Z0
	DECQ     R8
	JNZ      word

	VMOVDQU32 Z0, (DI)
	ADDQ      $Tables__size, DI
	DECQ      CX
	JNZ       row
	VZEROUPPER
	RET

// Add the bits of A and B to those of SUM, leaving the carries in A. Where A and
// B differ, there is a carry just if the new SUM is 0.
#define CARRY_SAVE(A, B, SUM) \
	VPTERNLOGD $0x96, A, B, SUM \
	VPTERNLOGD $0xd4, SUM, B, A

// Add the next word to the ones in Z4, leaving the twos in V.
#define ADD_WORD(V) \
	NEXT_WORD(V, Z2) \
	CARRY_SAVE(V, Z2, Z4)

#define COUNT_BYTES(V) ADD_BYTE_COUNTS(VPANDD, V, Z2, Z11, Z10, Z3)

// Carry-save adders (Harley and Seal) spare most of the table look-ups. Z4, Z5 and
// Z6 hold each bit's running ones, twos and fours, and only the eights are counted
// as they come.
TEXT ·countAVX512(SB), NOSPLIT, $0-40
	MOVQ            first+0(FP), DI
	MOVQ            rows+8(FP), SI
	MOVQ            n+16(FP), CX
	MOVQ            group+24(FP), BX
	MOVQ            words+32(FP), DX
	VBROADCASTI32X4 nibbleBits<>(SB), Z10
	SPLAT(0x0f0f0f0f, X11, Z11)
	SPLAT(0x01010101, X12, Z12)
	SPLAT(0x08080808, X13, Z13)
	SPLAT(0x00010001, X14, Z14)

row:
	MOVQ   BX, AX
	MOVQ   DX, R8
	VPXORD Z0, Z0, Z0
	VPXORD Z3, Z3, Z3
	VPXORD Z4, Z4, Z4
	SHRQ   $2, R8
	JZ     rest
	VPXORD Z5, Z5, Z5
	VPXORD Z6, Z6, Z6

run: // of at most 31 times four words, so that no byte of Z3 overflows
	MOVQ    $31, R9
	CMPQ    R8, R9
	CMOVQLT R8, R9
	SUBQ    R9, R8

four:
	ADD_WORD(Z1)
	ADD_WORD(Z7)
	CARRY_SAVE(Z1, Z7, Z5)
	ADD_WORD(Z7)
	ADD_WORD(Z8)
	CARRY_SAVE(Z7, Z8, Z5)
	CARRY_SAVE(Z1, Z7, Z6)
	COUNT_BYTES(Z1)
	DECQ R9
	JNZ  four

	WIDEN(Z3, Z13, Z14, Z0)
	VPXORD Z3, Z3, Z3
	TESTQ  R8, R8
	JNZ    run

	COUNT_BYTES(Z6)
	VPADDB Z3, Z3, Z3
	COUNT_BYTES(Z5)

rest: // Z3 counts twos
	MOVQ DX, R8
	ANDQ $3, R8
	JZ   ones

word:
	ADD_WORD(Z1)
	COUNT_BYTES(Z1)
	DECQ R8
	JNZ  word

ones:
	VPADDB    Z3, Z3, Z3
	COUNT_BYTES(Z4)
	WIDEN(Z3, Z12, Z14, Z0)
	VMOVDQU32 Z0, (DI)
	ADDQ      $Tables__size, DI
	DECQ      CX
	JNZ       row
	VZEROUPPER
	RET

TEXT ·countAVX2(SB), NOSPLIT, $0-40
	MOVQ           first+0(FP), DI
	MOVQ           rows+8(FP), SI
	MOVQ           n+16(FP), CX
	MOVQ           group+24(FP), BX
	MOVQ           words+32(FP), DX
	SHLQ           $1, DX // half words
	VBROADCASTI128 nibbleBits<>(SB), Y10
	SPLAT(0x0f0f0f0f, X11, Y11)
	SPLAT(0x01010101, X12, Y12)
	SPLAT(0x00010001, X14, Y14)

row:
	MOVQ  BX, AX
	MOVQ  DX, R8
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1

run: // of at most 31 half words, so that no byte of Y2 or Y3 overflows
	MOVQ    $31, R9
	CMPQ    R8, R9
	CMOVQLT R8, R9
	SUBQ    R9, R8
	VPXOR   Y2, Y2, Y2
	VPXOR   Y3, Y3, Y3

half:
	VPBROADCASTD (SI), Y4
	VPAND        32(AX), Y4, Y5
	VPAND        (AX), Y4, Y4
	ADD_BYTE_COUNTS(VPAND, Y4, Y6, Y11, Y10, Y2)
	ADD_BYTE_COUNTS(VPAND, Y5, Y7, Y11, Y10, Y3)
	ADDQ         $64, AX
	ADDQ         $4, SI
	DECQ         R9
	JNZ          half

	WIDEN(Y2, Y12, Y14, Y0)
	WIDEN(Y3, Y12, Y14, Y1)
	TESTQ R8, R8
	JNZ   run

	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	ADDQ    $Tables__size, DI
	DECQ    CX
	JNZ     row
	VZEROUPPER
	RET
