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

// Z1 and Z2 = the next two vectors of the group and the next word of the row.
#define NEXT_WORD \
	VMOVDQU32   (AX), Z1      \
	VMOVDQU32   64(AX), Z2    \
	VPANDD.BCST (SI), Z1, Z1  \
	VPANDD.BCST 4(SI), Z2, Z2 \
	ADDQ        $128, AX      \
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
	NEXT_WORD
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

// A carry-save adder halves the table look-ups: Z4 holds each bit's running
// parity, and only the carries, worth two, are counted as they come.
TEXT ·countAVX512(SB), NOSPLIT, $0-40
	MOVQ            first+0(FP), DI
	MOVQ            rows+8(FP), SI
	MOVQ            n+16(FP), CX
	MOVQ            group+24(FP), BX
	MOVQ            words+32(FP), DX
	VBROADCASTI32X4 nibbleBits<>(SB), Z10
	SPLAT(0x0f0f0f0f, X11, Z11)
	SPLAT(0x01010101, X12, Z12)
	SPLAT(0x02020202, X13, Z13)
	SPLAT(0x00010001, X14, Z14)

row:
	MOVQ   BX, AX
	MOVQ   DX, R8
	VPXORD Z0, Z0, Z0
	VPXORD Z4, Z4, Z4

run: // of at most 31 words, so that no byte of Z3 overflows
	MOVQ    $31, R9
	CMPQ    R8, R9
	CMOVQLT R8, R9
	SUBQ    R9, R8
	VPXORD  Z3, Z3, Z3

word:
	NEXT_WORD
	VPTERNLOGD $0x96, Z1, Z2, Z4 // parity of the three
	VPTERNLOGD $0xd4, Z4, Z2, Z1 // their carry: Z1 where Z1 = Z2, else not the parity
	ADD_BYTE_COUNTS(VPANDD, Z1, Z2, Z11, Z10, Z3)
	DECQ       R9
	JNZ        word

	WIDEN(Z3, Z13, Z14, Z0)
	TESTQ R8, R8
	JNZ   run

	VPXORD    Z3, Z3, Z3
	ADD_BYTE_COUNTS(VPANDD, Z4, Z2, Z11, Z10, Z3)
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
