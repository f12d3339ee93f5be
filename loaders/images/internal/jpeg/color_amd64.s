//go:build !purego

#include "textflag.h"

#define SPREAD(value, x, y) \
	MOVL         $value, AX; \
	VMOVD        AX, x;      \
	VPBROADCASTD x, y

// Mixes the sixteen samples at an offset from AX, 3:1.
#define MIX(offset, mix) \
	VPMOVZXBW offset(SI)(AX*1), Y2;  \
	VPMOVZXBW offset(DX)(AX*1), mix; \
	VPADDW    Y2, mix, mix;          \
	VPADDW    Y2, Y2, Y2;            \
	VPADDW    Y2, mix, mix

// func interpolateAVX2(dst, near, far []byte, leftBias, rightBias int)
TEXT ·interpolateAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         near_base+24(FP), SI
	MOVQ         near_len+32(FP), CX
	MOVQ         far_base+48(FP), DX
	VMOVQ        leftBias+72(FP), X14
	VMOVQ        rightBias+80(FP), X15
	VPBROADCASTW X14, Y14
	VPBROADCASTW X15, Y15
	SUBQ         $17, CX // where the last vector begins
	XORL         AX, AX

vector:
	CMPQ    AX, CX
	CMOVQGT CX, AX
	MIX(0, Y0)
	MIX(1, Y1)
	VPADDW  Y1, Y0, Y2
	VPADDW  Y0, Y0, Y0
	VPADDW  Y1, Y1, Y1
	VPADDW  Y2, Y0, Y0
	VPADDW  Y2, Y1, Y1
	VPADDW  Y14, Y0, Y0
	VPADDW  Y15, Y1, Y1
	VPSRLW  $4, Y0, Y0
	VPSRLW  $4, Y1, Y1
	VPSLLW  $8, Y1, Y1
	VPOR    Y1, Y0, Y0
	VMOVDQU Y0, (DI)(AX*2)
	CMPQ    AX, CX
	LEAQ    16(AX), AX
	JLT     vector
	VZEROUPPER
	RET

#define CENTRE Y10
#define RED    Y11
#define GREEN  Y12
#define BLUE   Y13
#define HALF   Y14
#define ZERO    Y15

// Turns sixteen samples of 16 bits into green in y, blue in cb and red in cr.
#define CONVERT(y, cb, cr) \
	VPSUBW     CENTRE, cb, cb; \
	VPSUBW     CENTRE, cr, cr; \
	VPUNPCKLWD cr, cb, Y6;     \
	VPUNPCKHWD cr, cb, Y7;     \
	VPMADDWD   GREEN, Y6, Y6;  \
	VPMADDWD   GREEN, Y7, Y7;  \
	VPADDD     HALF, Y6, Y6;   \
	VPADDD     HALF, Y7, Y7;   \
	VPSRAD     $15, Y6, Y6;    \
	VPSRAD     $15, Y7, Y7;    \
	VPACKSSDW  Y7, Y6, Y6;     \
	VPMULHRSW  BLUE, cb, Y7;   \
	VPMULHRSW  RED, cr, Y8;    \
	VPADDW     y, cb, cb;      \
	VPADDW     y, cr, cr;      \
	VPADDW     Y6, y, y;       \
	VPADDW     Y7, cb, cb;     \
	VPADDW     Y8, cr, cr

#define WIDEN(from, low, high) \
	VMOVDQU    (from)(AX*1), high; \
	VPUNPCKLBW ZERO, high, low;     \
	VPUNPCKHBW ZERO, high, high

// The factors have 15 bits of fraction, and those of red and blue lack their whole
// part. For every sample they round as those of fillChromaTerms do.
//
// func fromYCbCrAVX2(dst, lumas, blues, reds []byte)
TEXT ·fromYCbCrAVX2(SB), NOSPLIT, $0-96
	MOVQ     dst_base+0(FP), DI
	MOVQ     lumas_base+24(FP), SI
	MOVQ     lumas_len+32(FP), CX
	MOVQ     blues_base+48(FP), BX
	MOVQ     reds_base+72(FP), DX
	SPREAD(0x00800080, X10, CENTRE)
	SPREAD((13173*0x10001), X11, RED)
	SPREAD((((65536-23401)<<16)+65536-11277), X12, GREEN)
	SPREAD((25297*0x10001), X13, BLUE)
	SPREAD(0x4000, X14, HALF)
	VPXOR    ZERO, ZERO, ZERO
	VPCMPEQB Y9, Y9, Y9 // alpha
	SUBQ     $32, CX    // where the last vector begins
	XORL     AX, AX

vector:
	CMPQ         AX, CX
	CMOVQGT      CX, AX
	WIDEN(SI, Y0, Y3)
	WIDEN(BX, Y1, Y4)
	WIDEN(DX, Y2, Y5)
	CONVERT(Y0, Y1, Y2)
	CONVERT(Y3, Y4, Y5)
	VPACKUSWB    Y3, Y0, Y0
	VPACKUSWB    Y4, Y1, Y1
	VPACKUSWB    Y5, Y2, Y2
	VPUNPCKLBW   Y0, Y2, Y4
	VPUNPCKHBW   Y0, Y2, Y5
	VPUNPCKLBW   Y9, Y1, Y6
	VPUNPCKHBW   Y9, Y1, Y7
	VPUNPCKLWD   Y6, Y4, Y0
	VPUNPCKHWD   Y6, Y4, Y1
	VPUNPCKLWD   Y7, Y5, Y2
	VPUNPCKHWD   Y7, Y5, Y3
	VINSERTI128  $1, X1, Y0, Y4
	VINSERTI128  $1, X3, Y2, Y5
	VPERM2I128   $0x31, Y1, Y0, Y6
	VPERM2I128   $0x31, Y3, Y2, Y7
	VMOVDQU      Y4, (DI)(AX*4)
	VMOVDQU      Y5, 32(DI)(AX*4)
	VMOVDQU      Y6, 64(DI)(AX*4)
	VMOVDQU      Y7, 96(DI)(AX*4)
	CMPQ         AX, CX
	LEAQ         32(AX), AX
	JLT          vector
	VZEROUPPER
	RET
