//go:build !purego

#include "textflag.h"

// Each pixel's alpha in both of its 16-bit halves.
DATA spreadAlpha<>+0(SB)/8, $0xff07ff07ff03ff03
DATA spreadAlpha<>+8(SB)/8, $0xff0fff0fff0bff0b
GLOBL spreadAlpha<>(SB), RODATA|NOPTR, $16

// func premultiplyAVX2(dst, src []byte)
//
// Red and blue are the low bytes of a pixel's halves, green and alpha the high
// ones. Each becomes c*a*33025>>23.
TEXT ·premultiplyAVX2(SB), NOSPLIT, $0-48
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), CX
	MOVQ           src_base+24(FP), SI
	VBROADCASTI128 spreadAlpha<>(SB), Y4
	VPCMPEQB       Y5, Y5, Y5
	VPSLLD         $24, Y5, Y6
	VPSRLW         $8, Y5, Y5
	MOVL           $33025, AX
	VMOVD          AX, X7
	VPBROADCASTW   X7, Y7
	XORL           AX, AX

	PCALIGN $32
vector:
	VMOVDQU  (SI)(AX*1), Y0
	VPSHUFB  Y4, Y0, Y1
	VPAND    Y5, Y0, Y2
	VPOR     Y6, Y0, Y3       // 255 in alpha's place comes out as alpha
	VPSRLW   $8, Y3, Y3
	VPMULLW  Y1, Y2, Y2
	VPMULLW  Y1, Y3, Y3
	VPMULHUW Y7, Y2, Y2
	VPMULHUW Y7, Y3, Y3
	VPSRLW   $7, Y2, Y2
	VPADDW   Y3, Y3, Y3
	VPANDN   Y3, Y5, Y3
	VPOR     Y3, Y2, Y2
	VMOVDQU  Y2, (DI)(AX*1)
	ADDQ     $32, AX
	CMPQ     AX, CX
	JB       vector
	VZEROUPPER
	RET

// func copyOpaqueAVX2(dst, src []byte)
TEXT ·copyOpaqueAVX2(SB), NOSPLIT, $0-48
	MOVQ     dst_base+0(FP), DI
	MOVQ     dst_len+8(FP), CX
	MOVQ     src_base+24(FP), SI
	VPCMPEQB Y1, Y1, Y1
	VPSLLD   $24, Y1, Y1
	XORL     AX, AX

vector:
	VPOR    (SI)(AX*1), Y1, Y0
	VMOVDQU Y0, (DI)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, CX
	JB      vector
	VZEROUPPER
	RET

// func widenAVX2(dst, src []byte, fourPixels int, shuffle *[16]byte)
TEXT ·widenAVX2(SB), NOSPLIT, $0-64
	MOVQ           dst_base+0(FP), DI
	MOVQ           dst_len+8(FP), CX
	MOVQ           src_base+24(FP), SI
	MOVQ           fourPixels+48(FP), DX
	MOVQ           shuffle+56(FP), AX
	VBROADCASTI128 (AX), Y1
	VPCMPEQB       Y2, Y2, Y2
	VPCMPEQB       Y1, Y2, Y2

vector:
	VMOVDQU     (SI), X0
	VINSERTI128 $1, (SI)(DX*1), Y0, Y0
	VPSHUFB     Y1, Y0, Y0
	VPOR        Y2, Y0, Y0
	VMOVDQU     Y0, (DI)
	LEAQ        (SI)(DX*2), SI
	ADDQ        $32, DI
	SUBQ        $32, CX
	JNE         vector
	VZEROUPPER
	RET
