//go:build !purego

#include "textflag.h"

// A row of a grid or a history is 128 bytes: four vectors.

DATA backwards<>+0(SB)/8, $0x0001020304050607
GLOBL backwards<>(SB), RODATA|NOPTR, $8

// func midSideAVX2(left, right *grid, scale float32)
TEXT ·midSideAVX2(SB), NOSPLIT, $0-20
	MOVQ         left+0(FP), DI
	MOVQ         right+8(FP), SI
	VBROADCASTSS scale+16(FP), Y3
	XORL         AX, AX

loop:
	VMULPS  (DI)(AX*1), Y3, Y0
	VMULPS  (SI)(AX*1), Y3, Y1
	VADDPS  Y1, Y0, Y2
	VSUBPS  Y1, Y0, Y0
	VMOVUPS Y2, (DI)(AX*1)
	VMOVUPS Y0, (SI)(AX*1)
	ADDQ    $32, AX
	CMPQ    AX, $(18*128)
	JB      loop
	VZEROUPPER
	RET

// Rotates eight lines below their boundaries, in DI, with those above, in SI.
#define ROTATE(at, below, above) \
	VMOVUPS      at(DI), Y0; \
	VMOVUPS      (at+4)(SI), Y1; \
	VMULPS       Y0, Y14, below; \
	VMULPS       Y1, Y14, above; \
	VFNMADD231PS Y1, Y15, below; \
	VFMADD231PS  Y0, Y15, above

#define PUT(at, below, above) VMOVUPS below, at(DI); VMOVUPS above, (at+4)(SI)

// func reduceAliasesAVX2(spectrum *grid, alias *[8][2]float32)
TEXT ·reduceAliasesAVX2(SB), NOSPLIT, $0-16
	MOVQ spectrum+0(FP), SI
	MOVQ alias+8(FP), DX
	LEAQ (17*128)(SI), DI
	MOVL $8, CX

loop:
	VBROADCASTSS (DX), Y14
	VBROADCASTSS 4(DX), Y15

	// There are 31 boundaries, so the last vector shares one with the third.
	ROTATE(0, Y2, Y3)
	ROTATE(32, Y4, Y5)
	ROTATE(64, Y6, Y7)
	ROTATE(92, Y8, Y9)
	PUT(0, Y2, Y3)
	PUT(32, Y4, Y5)
	PUT(64, Y6, Y7)
	PUT(92, Y8, Y9)
	ADDQ $8, DX
	ADDQ $128, SI
	SUBQ $128, DI
	DECL CX
	JNZ  loop
	VZEROUPPER
	RET

#define ZERO(a, b, c, d) VXORPS a, a, a; VXORPS b, b, b; VXORPS c, c, c; VXORPS d, d, d
#define PUTROW(at, a, b, c, d) VMOVUPS a, at(DI); VMOVUPS b, (at+32)(DI); VMOVUPS c, (at+64)(DI); VMOVUPS d, (at+96)(DI)

// Adds a quarter of a row of b to the sums of three rows.
#define QUARTER(at, first, second, third) \
	VMOVUPS     at(BX), Y15; \
	VFMADD231PS Y15, Y12, first; \
	VFMADD231PS Y15, Y13, second; \
	VFMADD231PS Y15, Y14, third

// func multiplyAVX2(dst, a, b *float32, n int)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ n+24(FP), R8
	MOVL $6, DX

threeRows:
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	ZERO(Y8, Y9, Y10, Y11)
	MOVQ b+16(FP), BX
	MOVQ R8, CX

term:
	VBROADCASTSS (SI), Y12
	VBROADCASTSS (SI)(R8*4), Y13
	VBROADCASTSS (SI)(R8*8), Y14
	QUARTER(0, Y0, Y4, Y8)
	QUARTER(32, Y1, Y5, Y9)
	QUARTER(64, Y2, Y6, Y10)
	QUARTER(96, Y3, Y7, Y11)
	ADDQ         $4, SI
	ADDQ         $128, BX
	DECQ         CX
	JNZ          term

	PUTROW(0, Y0, Y1, Y2, Y3)
	PUTROW(128, Y4, Y5, Y6, Y7)
	PUTROW(256, Y8, Y9, Y10, Y11)
	ADDQ $384, DI
	LEAQ (SI)(R8*8), SI
	DECL DX
	JNZ  threeRows
	VZEROUPPER
	RET

// Unfolds a quarter of two rows into row AX and its mirror BX, of the output and the tail.
#define UNFOLD(at) \
	VMOVUPS     (9*128+at)(R8)(AX*1), Y0; \
	VMOVUPS     (at-9*128)(R8)(BX*1), Y1; \
	VMOVUPS     at(SI)(AX*1), Y2; \
	VMOVUPS     at(SI)(BX*1), Y3; \
	VFMADD231PS Y0, Y10, Y2; \
	VFMADD231PS Y0, Y11, Y3; \
	VMULPS      Y2, Y14, Y2; \
	VMULPS      Y3, Y15, Y3; \
	VMOVUPS     Y2, at(DI)(AX*1); \
	VMOVUPS     Y3, at(DI)(BX*1); \
	VMULPS      Y1, Y12, Y2; \
	VMULPS      Y1, Y13, Y3; \
	VMOVUPS     Y2, at(SI)(AX*1); \
	VMOVUPS     Y3, at(SI)(BX*1)

// func overlapAVX2(dst, tail, folded *grid, window *[36]float32, flips *[2][32]float32)
TEXT ·overlapAVX2(SB), NOSPLIT, $0-40
	MOVQ    dst+0(FP), DI
	MOVQ    tail+8(FP), SI
	MOVQ    folded+16(FP), R8
	MOVQ    window+24(FP), R9
	LEAQ    (17*4)(R9), R10
	MOVQ    flips+32(FP), AX
	VMOVUPS (AX), Y14
	VMOVUPS 128(AX), Y15
	XORL    AX, AX
	MOVL    $(17*128), BX

loop:
	VBROADCASTSS (R9), Y10
	VBROADCASTSS (R10), Y11
	VBROADCASTSS (18*4)(R9), Y12
	VBROADCASTSS (18*4)(R10), Y13
	UNFOLD(0)
	UNFOLD(32)
	UNFOLD(64)
	UNFOLD(96)
	VMOVAPS      Y14, Y0
	VMOVAPS      Y15, Y14
	VMOVAPS      Y0, Y15
	ADDQ         $4, R9
	SUBQ         $4, R10
	ADDQ         $128, AX
	SUBQ         $128, BX
	CMPQ         AX, BX
	JB           loop
	VZEROUPPER
	RET

// Weighs half a row of the history, for 16 samples and their mirrors.
#define WEIGH(distance, half, low, high, lowMirror, highMirror) \
	VMOVUPS     ((15-distance)*128+half)(SI), Y8; \
	VMOVUPS     ((15-distance)*128+half+32)(SI), Y9; \
	VFMADD231PS (distance*128)(BX), Y8, low; \
	VFMADD231PS (distance*128+32)(BX), Y9, high; \
	VFMADD231PS (distance*128+64)(BX), Y8, lowMirror; \
	VFMADD231PS (distance*128+96)(BX), Y9, highMirror

#define TWO(even, odd) \
	WEIGH(even, 0, Y0, Y1, Y2, Y3); \
	WEIGH(odd, 64, Y4, Y5, Y6, Y7); \
	VMOVSS      ((15-odd)*128)(SI), X8; \
	VFMADD231SS (even*2)(DX), X8, X10

// func windowAVX2(dst *run, h *history, weights *[16][2][16]float32, centre *[8]float32)
TEXT ·windowAVX2(SB), NOSPLIT, $0-32
	MOVQ      dst+0(FP), DI
	MOVQ      h+8(FP), SI
	MOVQ      weights+16(FP), BX
	MOVQ      centre+24(FP), DX
	VPMOVZXBD backwards<>(SB), Y15
	MOVL      $18, CX

loop:
	ZERO(Y0, Y1, Y2, Y3)
	ZERO(Y4, Y5, Y6, Y7)
	VXORPS  Y10, Y10, Y10
	TWO(0, 1)
	TWO(2, 3)
	TWO(4, 5)
	TWO(6, 7)
	TWO(8, 9)
	TWO(10, 11)
	TWO(12, 13)
	TWO(14, 15)
	VADDPS  Y4, Y0, Y0
	VADDPS  Y5, Y1, Y1
	VADDPS  Y6, Y2, Y2
	VADDPS  Y7, Y3, Y3
	VADDPS  Y10, Y0, Y0
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, 32(DI)
	VMOVSS  X2, 64(DI)
	VPERMPS Y3, Y15, Y3
	VPERMPS Y2, Y15, Y2
	VMOVUPS Y3, 68(DI)
	VMOVUPS Y2, 100(DI) // its last lane lands on the next slot's first sample
	ADDQ    $128, SI
	ADDQ    $128, DI
	DECL    CX
	JNZ     loop
	VZEROUPPER
	RET
