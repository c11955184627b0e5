package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// unrolled is how many registers one turn of a main loop takes: enough to hide the latency of a multiply-add.
const unrolled = 4

// single is the unit that takes one complex value at a time.
var single = unit{lanes: 2, vector: XMM}

// loops emits the loops over count complex values at some places: of several
// registers, then of one. body is given each register's offset and its number in the turn.
func (u unit) loops(count reg.Register, body func(offset, i int), places ...Mem) {
	for _, loop := range []struct {
		label     string
		registers int
	}{{"wide", unrolled}, {"narrow", 1}} {
		repeat(loop.label, count, loop.registers*u.lanes/2, func() {
			for i := range loop.registers {
				body(i*u.bytes(), i)
			}
			advance(loop.registers*u.bytes(), places...)
		})
	}
}

// rest emits the loop over the values that do not fill a register.
func rest(count reg.Register, body func(), places ...Mem) {
	repeat("rest", count, 1, func() {
		body()
		advance(single.bytes(), places...)
	})
}

// swapped returns v with the two parts of each complex value exchanged.
func (u unit) swapped(v reg.VecVirtual) reg.VecVirtual {
	out := u.vector()
	VPERMILPD(U8(0x55), v, out)
	return out
}

// fold adds up registers into one complex value's two lanes.
func (u unit) fold(sums []reg.VecVirtual) reg.VecVirtual {
	for half := len(sums) / 2; half > 0; half /= 2 {
		for i := range half {
			VADDPD(sums[i+half], sums[i], sums[i])
		}
	}
	if u.lanes == 8 {
		upper := YMM()
		VEXTRACTF64X4(U8(1), sums[0], upper)
		VADDPD(upper, sums[0].AsY(), sums[0].AsY())
	}
	total := XMM()
	VEXTRACTF128(U8(1), sums[0].AsY(), total)
	VADDPD(sums[0].AsX(), total, total)
	return total
}

func (u unit) dot() {
	u.declare("dot", "func(x, y []complex128) complex128")
	x, y, count := base("x"), base("y"), Load(Param("x").Len(), GP64())
	add := func(w unit, offset int, straight, crossed reg.VecVirtual) {
		a, b := w.load(x.Offset(offset)), w.load(y.Offset(offset))
		VFMADD231PD(a, b, straight)
		VFMADD231PD(a, w.swapped(b), crossed)
	}
	straight, crossed := u.zeros(unrolled), u.zeros(unrolled)
	u.loops(count, func(offset, i int) { add(u, offset, straight[i], crossed[i]) }, x, y)
	re, im := u.fold(straight), u.fold(crossed)
	rest(count, func() { add(single, 0, re, im) }, x, y)
	VADDSD(single.swapped(re), re, re)
	VSUBSD(single.swapped(im), im, im)
	VZEROUPPER()
	Store(re, ReturnIndex(0).Real())
	Store(im, ReturnIndex(0).Imag())
	RET()
}

func (u unit) energy() {
	u.declare("energy", "func(x []complex128) float64")
	x, count := base("x"), Load(Param("x").Len(), GP64())
	add := func(w unit, offset int, sum reg.VecVirtual) {
		a := w.load(x.Offset(offset))
		VFMADD231PD(a, a, sum)
	}
	sums := u.zeros(unrolled)
	u.loops(count, func(offset, i int) { add(u, offset, sums[i]) }, x)
	total := u.fold(sums)
	rest(count, func() { add(single, 0, total) }, x)
	VADDSD(single.swapped(total), total, total)
	VZEROUPPER()
	Store(total, ReturnIndex(0))
	RET()
}

// factor spreads the parameter alpha over two registers. im holds −Im α and
// +Im α in turn, to multiply swapped values by.
func (u unit) factor() (re, im reg.VecVirtual) {
	re, im = u.vector(), u.vector()
	negative := u.zeros(1)[0]
	VBROADCASTSD(argument(Param("alpha").Real()), re)
	VBROADCASTSD(argument(Param("alpha").Imag()), im)
	VSUBPD(im, negative, negative)
	VUNPCKLPD(im, negative, im)
	return re, im
}

func (u unit) scale() {
	u.declare("scale", "func(x []complex128, alpha complex128)")
	x, count := base("x"), Load(Param("x").Len(), GP64())
	re, im := u.factor()
	multiply := func(w unit, offset int, re, im reg.Register) {
		a := w.load(x.Offset(offset))
		crossed := w.swapped(a)
		VMULPD(a, re, a)
		VFMADD231PD(crossed, im, a)
		VMOVUPD(a, x.Offset(offset))
	}
	u.loops(count, func(offset, _ int) { multiply(u, offset, re, im) }, x)
	rest(count, func() { multiply(single, 0, re.AsX(), im.AsX()) }, x)
	finish()
}

func (u unit) axpy() {
	u.declare("axpy", "func(y []complex128, alpha complex128, x []complex128)")
	x, y, count := base("x"), base("y"), Load(Param("x").Len(), GP64())
	re, im := u.factor()
	add := func(w unit, offset int, re, im reg.Register) {
		a, sum := w.load(x.Offset(offset)), w.load(y.Offset(offset))
		VFMADD231PD(a, re, sum)
		VFMADD231PD(w.swapped(a), im, sum)
		VMOVUPD(sum, y.Offset(offset))
	}
	u.loops(count, func(offset, _ int) { add(u, offset, re, im) }, x, y)
	rest(count, func() { add(single, 0, re.AsX(), im.AsX()) }, x, y)
	finish()
}

// widen converts little-endian float32 pairs.
func (u unit) widen() {
	u.declare("widen", "func(dst []complex128, raw []byte)")
	dst, raw, count := base("dst"), base("raw"), Load(Param("dst").Len(), GP64())
	for _, w := range []unit{u, single} {
		repeat("convert"+w.name, count, w.lanes/2, func() {
			v := w.vector()
			if w.lanes == single.lanes {
				VMOVQ(raw, v)
				VCVTPS2PD(v, v)
			} else {
				VCVTPS2PD(raw, v)
			}
			VMOVUPD(v, dst)
			advance(w.bytes(), dst)
			advance(w.bytes()/2, raw)
		})
	}
	finish()
}
