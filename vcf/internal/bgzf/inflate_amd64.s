//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// AX  bits             BX  their count, right in its low 6 bits
// SI  next input       R8  the last place to load 8 bytes from
// DI  next output      R9  the end of the text     R10 its start
// R11 literal table    R12 distance table
// DX  an entry         R13 length                  CX, R14 scratch

#define FIELD(name) (inflater_bitReader+name)(CX)

// The first level of a table, into DX.
#define LOOKUP(table, first) \
	MOVL AX, CX              \
	ANDL $((1<<first)-1), CX \
	MOVL (table)(CX*4), DX

// The second level, from the link in DX.
#define FOLLOW(table, first) \
	MOVL  DX, CX         \
	SHRL  $10, CX        \
	ANDL  $63, CX        \
	RORXQ $first, AX, R14 \
	BZHIL CX, R14, R14   \
	SHRL  $16, DX        \
	ADDL  R14, DX        \
	MOVL  (table)(DX*4), DX

#define CONSUME \
	SHRXQ DX, AX, AX \
	SUBL  DX, BX

// The value of DX plus its extra bits, which are consumed.
#define RANGE(to) \
	RORXL $10, DX, CX \
	ANDL  $63, CX     \
	BZHIL CX, AX, to  \
	SHRXQ CX, AX, AX  \
	SUBL  CX, BX      \
	SHRL  $16, DX     \
	ADDL  DX, to

// func decodeVectors(f *inflater, dst *window, out, size int) int
TEXT ·decodeVectors(SB), NOSPLIT, $0-40
	MOVQ f+0(FP), CX
	MOVQ FIELD(bitReader_src), SI
	MOVQ FIELD(bitReader_src+8), R8
	LEAQ -8(SI)(R8*1), R8
	ADDQ FIELD(bitReader_at), SI
	MOVQ FIELD(bitReader_bits), AX
	MOVQ FIELD(bitReader_count), BX
	LEAQ inflater_literals(CX), R11
	LEAQ inflater_distances(CX), R12
	MOVQ dst+8(FP), R10
	MOVQ out+16(FP), DI
	ADDQ R10, DI
	MOVQ size+24(FP), R9
	ADDQ R10, R9

symbol:
	ANDL $63, BX
	CMPQ SI, R8
	JA   done
	CMPQ DI, R9
	JA   done
	SHLXQ BX, (SI), CX
	ORQ   CX, AX
	MOVL  BX, CX
	XORL  $63, CX
	SHRL  $3, CX
	ADDQ  CX, SI
	ORL   $56, BX
	LOOKUP(R11, const_literalBits)

classify:
	TESTL $const_isRange, DX
	JZ    other
	CONSUME
	RANGE(R13)
	LOOKUP(R12, const_distanceBits)
	TESTL $const_isRange, DX
	JZ    farther

distance:
	CONSUME
	RANGE(R14)
	MOVQ DI, DX
	SUBQ R14, DX // where the match starts
	CMPQ DX, R10
	JL   bad
	MOVQ DI, CX
	ADDQ R13, DI
	CMPL R14, $32
	JB   near

far:
	VMOVDQU (DX), Y0
	VMOVDQU Y0, (CX)
	VMOVDQU 32(DX), Y0
	VMOVDQU Y0, 32(CX)
	ADDQ $64, DX
	ADDQ $64, CX
	CMPQ CX, DI
	JB   far
	JMP  symbol

near:
	CMPL R14, $4
	JNE  notFour
	VPBROADCASTD (DX), Y0

fill: // the longest match, whatever the length: stores cost less than a branch
	VMOVDQU Y0, (CX)
	VMOVDQU Y0, 32(CX)
	VMOVDQU Y0, 64(CX)
	VMOVDQU Y0, 96(CX)
	VMOVDQU Y0, 128(CX)
	VMOVDQU Y0, 160(CX)
	VMOVDQU Y0, 192(CX)
	VMOVDQU Y0, 224(CX)
	VMOVD   X0, 256(CX)
	JMP     symbol

notFour:
	CMPL R14, $2
	JA   period
	VPBROADCASTW (DX), Y0
	JEQ  fill
	VPBROADCASTB X0, Y0
	JMP  fill

period: // each store is right for one period, and the next mends the rest
	VMOVDQU (DX), Y0

again:
	VMOVDQU Y0, (CX)
	ADDQ    R14, CX
	CMPQ    CX, DI
	JB      again
	JMP     symbol

other:
	TESTL $const_isLiteral, DX
	JZ    longer
	CONSUME
	SHRL  $16, DX
	MOVB  DX, (DI)
	INCQ  DI
	JMP   symbol

longer:
	TESTL $const_isLink, DX
	JZ    done
	FOLLOW(R11, const_literalBits)
	JMP   classify

farther:
	TESTL $const_isLink, DX
	JZ    bad
	FOLLOW(R12, const_distanceBits)
	TESTL $const_isRange, DX
	JNZ   distance

bad:
	LEAQ -1(R10), DI

done:
	VZEROUPPER
	MOVQ f+0(FP), CX
	SUBQ FIELD(bitReader_src), SI
	MOVQ SI, FIELD(bitReader_at)
	MOVQ AX, FIELD(bitReader_bits)
	MOVQ BX, FIELD(bitReader_count)
	SUBQ R10, DI
	MOVQ DI, ret+32(FP)
	RET
