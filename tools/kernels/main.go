// Kernels writes the assembly of package cmat. Each kernel is described once,
// and built for every vector width.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unit is a vector unit.
type unit struct {
	name string
	// lanes counts the float64 values in a register.
	lanes  int
	vector func() reg.VecVirtual
}

func (u unit) bytes() int { return 8 * u.lanes }

func main() {
	ConstraintExpr("!purego")
	for _, u := range []unit{{"AVX2", 4, YMM}, {"AVX512", 8, ZMM}} {
		for rows := 1; rows <= u.lanes; rows++ {
			u.tile(rows)
		}
		u.pack()
		u.dot()
		u.energy()
		u.axpy()
		u.scale()
		u.widen()
	}
	Generate()
}

func (u unit) declare(name, signature string) {
	TEXT(name+u.name, NOSPLIT, signature)
	Pragma("noescape")
}

func pointer(name string) Mem { return Mem{Base: Load(Param(name), GP64())} }

func base(name string) Mem { return Mem{Base: Load(Param(name).Base(), GP64())} }

// argument returns where a parameter lies in memory.
func argument(c gotypes.Component) Mem {
	place, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return place.Addr
}

func (u unit) zeros(count int) []reg.VecVirtual {
	list := make([]reg.VecVirtual, count)
	for i := range list {
		list[i] = u.vector()
		VXORPD(list[i], list[i], list[i])
	}
	return list
}

func (u unit) load(from Mem) reg.VecVirtual {
	v := u.vector()
	VMOVUPD(from, v)
	return v
}

// repeat emits a loop that runs body while count is at least step, and takes step off it each time.
func repeat(label string, count reg.Register, step int, body func()) {
	CMPQ(count, U32(step))
	JL(LabelRef(label + "Done"))
	Label(label)
	body()
	SUBQ(U32(step), count)
	CMPQ(count, U32(step))
	JGE(LabelRef(label))
	Label(label + "Done")
}

func advance(bytes int, places ...Mem) {
	for _, m := range places {
		ADDQ(U32(bytes), m.Base)
	}
}

func finish() {
	VZEROUPPER()
	RET()
}
