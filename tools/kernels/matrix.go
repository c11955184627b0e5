package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// pack splits complex values into a register of real parts and one of imaginary
// parts. Unpacking two registers shuffles the values; tile undoes that in the same way.
func (u unit) pack() {
	u.declare("pack", "func(panel *float64, values *complex128, stride, depth int, sign float64)")
	panel, values := pointer("panel"), pointer("values")
	stride, depth := Load(Param("stride"), GP64()), Load(Param("depth"), GP64())
	sign := u.vector()
	VBROADCASTSD(argument(Param("sign")), sign)
	SHLQ(U8(4), stride)
	repeat("step", depth, 1, func() {
		first, second, re, im := u.load(values), u.load(values.Offset(u.bytes())), u.vector(), u.vector()
		VUNPCKLPD(second, first, re)
		VUNPCKHPD(second, first, im)
		VMULPD(sign, im, im)
		VMOVUPD(re, panel)
		VMOVUPD(im, panel.Offset(u.bytes()))
		advance(2*u.bytes(), panel)
		ADDQ(stride, values.Base)
	})
	finish()
}

// tile adds scale·Σ aᵢ·conj(bⱼ) to some rows of as many columns as there are lanes.
func (u unit) tile(rows int) {
	u.declare(fmt.Sprint("tile", rows), "func(c *complex128, stride int, a, b *float64, depth int, scale float64, next *complex128)")
	a, b, depth := pointer("a"), pointer("b"), Load(Param("depth"), GP64())
	re, im := u.zeros(rows), u.zeros(rows)
	step := func() {
		bRe, bIm := u.load(b), u.load(b.Offset(u.bytes()))
		for row := range rows {
			lane := 2*(row%(u.lanes/2)) + row/(u.lanes/2)
			aRe, aIm := u.vector(), u.vector()
			VBROADCASTSD(a.Offset(8*lane), aRe)
			VBROADCASTSD(a.Offset(u.bytes()+8*lane), aIm)
			VFMADD231PD(aRe, bRe, re[row])
			VFMADD231PD(aIm, bRe, im[row])
			VFMADD231PD(aIm, bIm, re[row])
			VFNMADD231PD(aRe, bIm, im[row])
		}
		advance(2*u.bytes(), a, b)
	}
	next := pointer("next")
	TESTQ(next.Base, next.Base)
	JZ(LabelRef("fetchingDone"))
	repeat("fetching", depth, 1, func() {
		PREFETCHT0(next)
		PREFETCHT0(next.Offset(64))
		advance(128, next)
		step()
	})
	repeat("step", depth, 1, step)

	c, stride, scale := pointer("c"), Load(Param("stride"), GP64()), u.vector()
	SHLQ(U8(4), stride)
	VBROADCASTSD(argument(Param("scale")), scale)
	for row := range rows {
		first, second := u.vector(), u.vector()
		VUNPCKLPD(im[row], re[row], first)
		VUNPCKHPD(im[row], re[row], second)
		VFMADD213PD(c, scale, first)
		VFMADD213PD(c.Offset(u.bytes()), scale, second)
		VMOVUPD(first, c)
		VMOVUPD(second, c.Offset(u.bytes()))
		ADDQ(stride, c.Base)
	}
	finish()
}
