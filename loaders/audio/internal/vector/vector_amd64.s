//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define SPLAT(bits, x, y) MOVL bits, AX; VMOVD AX, x; VPBROADCASTD x, y

// func interleaveAVX2(dst, left, right *float32, n int)
TEXT ·interleaveAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ left+8(FP), SI
	MOVQ right+16(FP), DX
	MOVQ n+24(FP), CX
	XORL AX, AX

loop:
	VPERMPD   $0xd8, (SI)(AX*4), Y0
	VPERMPD   $0xd8, (DX)(AX*4), Y1
	VUNPCKLPS Y1, Y0, Y2
	VUNPCKHPS Y1, Y0, Y3
	VMOVUPS   Y2, (DI)(AX*8)
	VMOVUPS   Y3, 32(DI)(AX*8)
	ADDQ      $8, AX
	CMPQ      AX, CX
	JB        loop
	VZEROUPPER
	RET

// func deinterleaveAVX2(left, right, src *float32, n int)
TEXT ·deinterleaveAVX2(SB), NOSPLIT, $0-32
	MOVQ left+0(FP), DI
	MOVQ right+8(FP), DX
	MOVQ src+16(FP), SI
	MOVQ n+24(FP), CX
	XORL AX, AX

loop:
	VMOVUPS (SI)(AX*8), Y0
	VMOVUPS 32(SI)(AX*8), Y1
	VSHUFPS $0x88, Y1, Y0, Y2
	VSHUFPS $0xdd, Y1, Y0, Y3
	VPERMPD $0xd8, Y2, Y2
	VPERMPD $0xd8, Y3, Y3
	VMOVUPS Y2, (DI)(AX*4)
	VMOVUPS Y3, (DX)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      loop
	VZEROUPPER
	RET

// func dotAVX2(a, b *float32, n int) float32
TEXT ·dotAVX2(SB), NOSPLIT, $0-28
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DX
	MOVQ   n+16(FP), CX
	XORL   AX, AX
	VXORPS Y0, Y0, Y0
	VXORPS Y1, Y1, Y1

loop:
	VMOVUPS     (SI)(AX*4), Y2
	VMOVUPS     32(SI)(AX*4), Y3
	VFMADD231PS (DX)(AX*4), Y2, Y0
	VFMADD231PS 32(DX)(AX*4), Y3, Y1
	ADDQ        $16, AX
	CMPQ        AX, CX
	JB          loop

	VADDPS       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPS       X1, X0, X0
	VMOVHLPS     X0, X0, X1
	VADDPS       X1, X0, X0
	VMOVSHDUP    X0, X1
	VADDSS       X1, X0, X0
	VMOVSS       X0, ret+24(FP)
	VZEROUPPER
	RET

// func silenceWildAVX2(samples *float32, n int)
TEXT ·silenceWildAVX2(SB), NOSPLIT, $0-16
	MOVQ samples+0(FP), DI
	MOVQ n+8(FP), CX
	SPLAT($0x7fffffff, X2, Y2)
	SPLAT($const_wildBits, X3, Y3)

loop:
	VMOVDQU  (DI), Y0
	VPAND    Y2, Y0, Y1
	VPCMPGTD Y1, Y3, Y1
	VPAND    Y1, Y0, Y0
	VMOVDQU  Y0, (DI)
	ADDQ     $32, DI
	SUBQ     $8, CX
	JA       loop
	VZEROUPPER
	RET

// Scales eight samples, zeroes NaN, and rounds. Packing clips all that is not too large for 32 bits.
#define ROUND(from, y) \
	VMULPS    from, Y3, y; \
	VCMPPS    $7, y, y, Y2; \
	VANDPS    Y2, y, y; \
	VMINPS    Y3, y, y; \
	VCVTPS2DQ y, y

// func putInt16AVX2(dst *byte, samples *float32, n int)
TEXT ·putInt16AVX2(SB), NOSPLIT, $0-24
	MOVQ dst+0(FP), DI
	MOVQ samples+8(FP), SI
	MOVQ n+16(FP), CX
	SPLAT($0x47000000, X3, Y3) // 32768

loop:
	ROUND((SI), Y0)
	ROUND(32(SI), Y1)
	VPACKSSDW Y1, Y0, Y0
	VPERMQ    $0xd8, Y0, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $64, SI
	ADDQ      $32, DI
	SUBQ      $16, CX
	JA        loop
	VZEROUPPER
	RET
