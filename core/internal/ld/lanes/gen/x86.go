package main

import (
	"fmt"
	"slices"
)

// x86 is AVX-512 (F and DQ), or AVX2 with FMA.
type x86 struct {
	suffix, prefix  string
	registers, size int
}

var avx512, avx2 = x86{"AVX512", "Z", 32, 64}, x86{"AVX2", "Y", 16, 32}

var x86Names = map[op]string{
	opAdd: "VADDPS", opSub: "VSUBPS", opMul: "VMULPS", opDiv: "VDIVPS", opMin: "VMINPS", opMax: "VMAXPS",
	opAnd: "VANDPS", opAndNot: "VANDNPS", opOr: "VORPS", opXor: "VXORPS", opAddBits: "VPADDD",
	opGreater: "VCMPPS $0x1e,", opSqrt: "VSQRTPS", opFloat: "VCVTDQ2PS",
	opShiftLeft: "VPSLLD $23,", opShiftRight: "VPSRLD $23,",
}

func (t x86) shape() (string, int, int) { return t.suffix, t.registers, t.size }

func (t x86) lookahead() int {
	if t == avx2 {
		return 32 // with sixteen registers, reordering further costs more in spills than it gains
	}
	return 256
}

func (x86) base(i int) string { return []string{"AX", "BX", "CX", "DX", "SI"}[i] }

func (t x86) name(register int) string { return fmt.Sprint(t.prefix, register) }

func (t x86) enter(a *assembler) {
	for i, param := range a.p.params {
		a.line(fmt.Sprintf("MOVQ %s+%d(FP), %s", param.name, 8*i, t.base(i)))
	}
	a.line("MOVQ ·constants(SB), DX")
	a.line("LEAQ 63(SP), SI")
	a.line("ANDQ $-64, SI")
	if t.size < vectorBytes {
		a.line(fmt.Sprintf("MOVQ $%d, DI", vectorBytes/t.size))
		a.WriteString("lanes:\n")
	}
}

func (t x86) leave(a *assembler) {
	if t.size < vectorBytes {
		for i := range a.p.params {
			a.line(fmt.Sprintf("ADDQ $%d, %s", t.size, t.base(i)))
		}
		a.line("DECQ DI")
		a.line("JNZ lanes")
	}
	a.line("VZEROUPPER")
	a.line("RET")
}

func (t x86) load(a *assembler, address string, register int) {
	a.line("VMOVUPS " + address + ", " + t.name(register))
}

func (t x86) store(a *assembler, register int, address string) {
	a.line("VMOVUPS " + t.name(register) + ", " + address)
}

// operand names v in a register if it is in one, and else in memory.
func (t x86) operand(a *assembler, v *value) string {
	if r := slices.Index(a.holds, v); r >= 0 {
		return t.name(r)
	}
	return a.address(v)
}

func (t x86) compute(a *assembler, v *value) {
	first := v.args[0]
	if v.op == opFMA {
		factor, addend := t.name(a.register(v.args[1])), t.operand(a, v.args[2])
		register, from := a.overwrite(first)
		if from >= 0 {
			a.line("VMOVAPS " + t.name(from) + ", " + t.name(register))
		}
		a.line(fmt.Sprintf("VFMADD213PS %s, %s, %s", addend, factor, t.name(register)))
		return
	}
	operands := t.name(a.register(first))
	if len(v.args) == 2 {
		operands = t.operand(a, v.args[1]) + ", " + operands
	}
	result := t.name(a.result())
	if v.op == opGreater && t == avx512 {
		a.line(x86Names[v.op] + " " + operands + ", K1")
		a.line("VPMOVM2D K1, " + result)
		return
	}
	a.line(x86Names[v.op] + " " + operands + ", " + result)
}
