package main

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The conversions keep the compiler from fusing a product with a later sum.
var goFormats = map[op]string{
	opAdd: "%s + %s", opSub: "%s - %s", opMul: "float32(%s * %s)", opDiv: "%s / %s",
	opFMA: "fma(%s, %s, %s)", opMin: "lesser(%s, %s)", opMax: "greater(%s, %s)",
	opSqrt: "sqrt(%s)", opGreater: "exceeds(%s, %s)",
	opAnd: "float(bitsOf(%s) & bitsOf(%s))", opAndNot: "float(^bitsOf(%s) & bitsOf(%s))",
	opOr: "float(bitsOf(%s) | bitsOf(%s))", opXor: "float(bitsOf(%s) ^ bitsOf(%s))",
	opAddBits:   "float(bitsOf(%s) + bitsOf(%s))",
	opShiftLeft: "float(bitsOf(%s) << 23)", opShiftRight: "float(bitsOf(%s) >> 23)",
	opFloat: "float32(int32(bitsOf(%s)))",
}

// goSource returns the programs as Go that takes one lane at a time, and the
// constants that the assembly reads.
func goSource(programs []*program, constants *pool) []byte {
	var b bytes.Buffer
	fmt.Fprintf(&b, "%spackage lanes\n\n// R2Unit is the value of Tables.R2 for r² = 1.\nconst R2Unit = %d\n\n", header,
		r2Unit)
	b.WriteString("var constantBits = [...]uint32{")
	for i, bits := range constants.bits {
		if i%8 == 0 {
			b.WriteByte('\n')
		}
		fmt.Fprintf(&b, "%#08x, ", bits)
	}
	b.WriteString("\n}\n")
	for _, p := range programs {
		var params []string
		for _, param := range p.params {
			params = append(params, param.name+" *"+param.structure)
		}
		fmt.Fprintf(&b, "\nfunc %sGeneric(%s) {\nfor l := range Width {\n", p.name, strings.Join(params, ", "))
		for _, v := range p.values {
			b.WriteString(goStatement(v))
		}
		b.WriteString("}\n}\n")
	}
	return b.Bytes()
}

func goStatement(v *value) string {
	switch {
	case v.op == opConstant || v.op == opField:
		return ""
	case v.op == opStore && v.field.integer:
		return fmt.Sprintf("%s = int32(bitsOf(%s))\n", goField(v), goOperand(v.args[0]))
	case v.op == opStore:
		return fmt.Sprintf("%s = %s\n", goField(v), goOperand(v.args[0]))
	}
	expression := goFormats[v.op]
	for _, a := range v.args {
		expression = strings.Replace(expression, "%s", goOperand(a), 1)
	}
	return fmt.Sprintf("v%d := %s\n", v.id, expression)
}

func goOperand(v *value) string {
	switch {
	case v.op == opField && v.field.integer:
		return "float(uint32(" + goField(v) + "))"
	case v.op == opField:
		return goField(v)
	case v.op != opConstant:
		return "v" + strconv.Itoa(v.id)
	}
	bits := v.p.pool.bits[v.constant]
	if x := float64(math.Float32frombits(bits)); bits == 0 || math.Abs(x) > 1e-37 {
		return "(" + strconv.FormatFloat(x, 'g', -1, 32) + ")"
	}
	return fmt.Sprintf("float(%#x)", bits)
}

func goField(v *value) string {
	name := v.p.params[v.field.param].name + "." + v.field.name
	if v.field.index >= 0 {
		name += "[" + strconv.Itoa(v.field.index) + "]"
	}
	return name + "[l]"
}
