//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// lookup.go gives the method.

// V = word AX of plane lane in its low half, and of plane Width+lane in its high half.
#define ONE_LANE(lane, V, X) \
	MOVQ         ((lane)*24)(SI), R8    \
	MOVQ         ((lane+16)*24)(SI), R9 \
	VMOVQ        (R8)(AX*8), X          \
	VPBROADCASTQ (R9)(AX*8), Y9         \
	VPBLENDD     $0xf0, Y9, V, V

// V = the bytes of two lanes, interleaved.
#define TWO_LANES(lane, V, X) \
	ONE_LANE(lane, V, X)     \
	ONE_LANE(lane+1, Y8, X8) \
	VPUNPCKLBW Y8, V, V

// Interleave A and B into A and HIGH.
#define ZIP(UNPACK_LOW, UNPACK_HIGH, A, B, HIGH) \
	UNPACK_HIGH B, A, HIGH \
	UNPACK_LOW  B, A, A

// Store V, which is byte number k of every plane, as steps k and 8+k.
#define SPLIT(V, k) \
	VPSRLW  $4, V, Y14      \
	VPAND   Y15, V, V       \
	VPAND   Y15, Y14, Y14   \
	VMOVDQU V, (32*(k))(DI) \
	VMOVDQU Y14, (32*(8+k))(DI)

// Store bytes k and k+1, of which A has the first eight lanes and B the last.
#define TWO_BYTES(A, B, k) \
	ZIP(VPUNPCKLQDQ, VPUNPCKHQDQ, A, B, Y13) \
	SPLIT(A, k)                              \
	SPLIT(Y13, k+1)

TEXT ·nibblesAVX2(SB), NOSPLIT, $0-32
	MOVQ         to+0(FP), DI
	MOVQ         planes+8(FP), SI
	MOVQ         $0x0f0f0f0f, AX
	VMOVQ        AX, X15
	VPBROADCASTD X15, Y15
	MOVQ         from+16(FP), AX

word:
	TWO_LANES(0, Y0, X0)
	TWO_LANES(2, Y1, X1)
	TWO_LANES(4, Y2, X2)
	TWO_LANES(6, Y3, X3)
	TWO_LANES(8, Y4, X4)
	TWO_LANES(10, Y5, X5)
	TWO_LANES(12, Y6, X6)
	TWO_LANES(14, Y7, X7)
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y0, Y1, Y8)
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y2, Y3, Y9)
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y4, Y5, Y10)
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y6, Y7, Y11)
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y0, Y2, Y1)
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y4, Y6, Y5)
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y8, Y9, Y3)
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y10, Y11, Y7)
	TWO_BYTES(Y0, Y4, 0)
	TWO_BYTES(Y1, Y5, 2)
	TWO_BYTES(Y8, Y10, 4)
	TWO_BYTES(Y3, Y7, 6)
	ADDQ $512, DI
	INCQ AX
	CMPQ AX, end+24(FP)
	JLT  word
	VZEROUPPER
	RET

// Twice the value in base 3 of each nibble's bits.
DATA ternary<>+0(SB)/8, $0x1a18141208060200
DATA ternary<>+8(SB)/8, $0x504e4a483e3c3836
GLOBL ternary<>(SB), RODATA|NOPTR, $16

// X = the sixteen steps' shares of their codes, from word AX of the plane at R.
#define DIGITS(R, X) \
	VPBROADCASTQ (R)(AX*8), X \
	VPSRLVQ      X13, X, X    \
	VPAND        X15, X, X    \
	VPSHUFB      X, X14, X

TEXT ·codesAVX2(SB), NOSPLIT, $0-32
	MOVQ         to+0(FP), DI
	MOVQ         two+8(FP), SI
	MOVQ         some+16(FP), BX
	MOVQ         words+24(FP), CX
	MOVQ         $0x0f0f0f0f, AX
	VMOVQ        AX, X15
	VPBROADCASTD X15, X15
	VMOVDQU      ternary<>(SB), X14
	MOVQ         $4, AX
	VMOVQ        AX, X13
	VPSLLDQ      $8, X13, X13       // shifts by 0 and by 4
	XORQ         AX, AX

word:
	DIGITS(SI, X0)
	DIGITS(BX, X1)
	VPADDB  X1, X0, X0
	VMOVDQU X0, (DI)
	ADDQ    $16, DI
	INCQ    AX
	CMPQ    AX, CX
	JLT     word
	RET

// V = the two counts, in each lane's nibbles, of step k from the code at R10 and the
// nibbles at AX.
#define STEP(k, R, V) \
	MOVBLZX        k(R10), R     \
	VBROADCASTI128 (R11)(R*8), V \
	VPSHUFB        (32*k)(AX), V, V

// Add the bytes of V to the words of LOW and HIGH: lanes 0 to 7, and 8 to 15.
#define WIDEN_BYTES(V, LOW, HIGH) \
	VPUNPCKLBW Y14, V, Y0   \
	VPUNPCKHBW Y14, V, Y1   \
	VPADDW     Y0, LOW, LOW \
	VPADDW     Y1, HIGH, HIGH

// Add the words of V to eight lanes of two neighbouring cells of the table at DI.
#define ADD_CELLS(V, X, offset) \
	VEXTRACTI128 $1, V, X1               \
	VPMOVZXWD    X, Y0                   \
	VPMOVZXWD    X1, Y1                  \
	VPADDD       (offset)(DI), Y0, Y0    \
	VPADDD       (offset+64)(DI), Y1, Y1 \
	VMOVDQU      Y0, (offset)(DI)        \
	VMOVDQU      Y1, (offset+64)(DI)

TEXT ·lookUpAVX2(SB), NOSPLIT, $0-48
	MOVQ         first+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         codes+16(FP), SI
	LEAQ         ·sharedSamples(SB), R11
	MOVQ         $0x0f0f0f0f, AX
	VMOVQ        AX, X15
	VPBROADCASTD X15, Y15
	VPXOR        Y14, Y14, Y14

row:
	MOVQ  SI, R10
	MOVQ  nibbles+32(FP), AX
	MOVQ  triples+40(FP), R8
	VPXOR Y6, Y6, Y6         // Y6 and Y7 count the row's plane Two, and Y8 and Y9 Some
	VPXOR Y7, Y7, Y7
	VPXOR Y8, Y8, Y8
	VPXOR Y9, Y9, Y9

run: // of at most 21 triples, so that no byte's count passes 255
	MOVQ    $21, R9
	CMPQ    R8, R9
	CMOVQLT R8, R9
	SUBQ    R9, R8
	LEAQ    (R9)(R9*2), R9
	ADDQ    R10, R9
	VPXOR   Y4, Y4, Y4     // Σ (16·Two + Some), modulo 256
	VPXOR   Y5, Y5, Y5     // Σ Two

	PCALIGN $64

triple: // three steps of four samples cannot overflow a nibble
	STEP(0, BX, Y0)
	STEP(1, DX, Y1)
	STEP(2, R12, Y2)
	VPADDB Y1, Y0, Y0
	VPADDB Y2, Y0, Y0
	VPADDB Y0, Y4, Y4
	VPSRLW $4, Y0, Y0
	VPAND  Y15, Y0, Y0
	VPADDB Y0, Y5, Y5
	ADDQ   $96, AX
	ADDQ   $3, R10
	CMPQ   R10, R9
	JNE    triple

	VPAND  Y15, Y5, Y0
	VPSLLW $4, Y0, Y0
	VPSUBB Y0, Y4, Y4
	WIDEN_BYTES(Y5, Y6, Y7)
	WIDEN_BYTES(Y4, Y8, Y9)
	TESTQ  R8, R8
	JNZ    run

	ADD_CELLS(Y6, X6, Tables_Count)
	ADD_CELLS(Y7, X7, Tables_Count+32)
	ADD_CELLS(Y8, X8, Tables_Count+192)
	ADD_CELLS(Y9, X9, Tables_Count+224)
	ADDQ $Tables__size, DI
	ADDQ stride+24(FP), SI
	DECQ CX
	JNZ  row
	VZEROUPPER
	RET
