//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Two 16-bit factors, eight times over.
#define TWICE(a, b) $((((a)&0xffff)|(((b)&0xffff)<<16))*0x100000001)
#define FACTORS(n, a, b) \
	DATA factors<>+(32*n)(SB)/8, TWICE(a, b);    \
	DATA factors<>+(32*n+8)(SB)/8, TWICE(a, b);  \
	DATA factors<>+(32*n+16)(SB)/8, TWICE(a, b); \
	DATA factors<>+(32*n+24)(SB)/8, TWICE(a, b)

// The products of inverseDCT, multiplied out for each pair of its inputs.
FACTORS(0, 8192, 8192)    // v0 and v4: sum
FACTORS(1, 8192, -8192)   // difference
FACTORS(2, 10703, 4433)   // v2 and v6: outer
FACTORS(3, 4433, -10704)  // inner
FACTORS(4, 11363, 9633)   // v1 and v3, then v5 and v7: odd0
FACTORS(5, 6437, 2260)
FACTORS(6, 9633, -2259)   // odd1
FACTORS(7, -11362, -6436)
FACTORS(8, 6437, -11362)  // odd2
FACTORS(9, 2261, 9633)
FACTORS(10, 2260, -6436)  // odd3
FACTORS(11, 9633, -11363)
GLOBL factors<>(SB), RODATA|NOPTR, $384

DATA allButDC<>+0(SB)/8, $-0x10000
DATA allButDC<>+8(SB)/8, $-1
DATA allButDC<>+16(SB)/8, $-1
DATA allButDC<>+24(SB)/8, $-1
GLOBL allButDC<>(SB), RODATA|NOPTR, $32

// Transposes four by four bytes.
DATA turn<>+0(SB)/8, $0x0d0905010c080400
DATA turn<>+8(SB)/8, $0x0f0b07030e0a0602
GLOBL turn<>(SB), RODATA|NOPTR, $16

#define COLUMNHALF Y13
#define ROWHALF    Y14
#define TURN       Y15

// Makes two outputs of the even term in low and the odd one that factors n give.
#define BUTTERFLY(n, low, high, shift) \
	VPMADDWD factors<>+(32*n)(SB), Y10, Y8;    \
	VPMADDWD factors<>+(32*n+32)(SB), Y11, Y9; \
	VPADDD   Y9, Y8, Y8;                       \
	VPSUBD   Y8, low, high;                    \
	VPADDD   Y8, low, low;                     \
	VPSRAD   $shift, high, high;               \
	VPSRAD   $shift, low, low

// Transforms eight lanes, whose pairs of inputs are in Y8-Y11. Y0 gets outputs 0 and 1
// as 16 bits, and Y2, Y4 and Y6 the others.
#define PASS(half, shift) \
	VPMADDWD factors<>+0(SB), Y8, Y4;  \
	VPMADDWD factors<>+32(SB), Y8, Y5; \
	VPMADDWD factors<>+64(SB), Y9, Y6; \
	VPMADDWD factors<>+96(SB), Y9, Y7; \
	VPADDD   half, Y4, Y4;             \
	VPADDD   half, Y5, Y5;             \
	VPADDD   Y6, Y4, Y0;               \
	VPADDD   Y7, Y5, Y1;               \
	VPSUBD   Y7, Y5, Y2;               \
	VPSUBD   Y6, Y4, Y3;               \
	BUTTERFLY(4, Y0, Y7, shift);       \
	BUTTERFLY(6, Y1, Y6, shift);       \
	BUTTERFLY(8, Y2, Y5, shift);       \
	BUTTERFLY(10, Y3, Y4, shift);      \
	VPACKSSDW Y1, Y0, Y0;              \
	VPACKSSDW Y3, Y2, Y2;              \
	VPACKSSDW Y5, Y4, Y4;              \
	VPACKSSDW Y7, Y6, Y6

// Multiplies a quarter of the block by its steps. excess is how far it is past the limits.
#define DEQUANTIZE(at, quarter, excess) \
	VPABSW   quarter, excess;                              \
	VPSUBUSW (quantization_limits+at)(DX), excess, excess; \
	VPMULLW  (quantization_steps+at)(DX), quarter, quarter

// func transformAVX2(samples []byte, stride int, blocks []block, q *quantization) int
TEXT ·transformAVX2(SB), NOSPLIT, $0-72
	MOVQ samples_base+0(FP), DI
	MOVQ stride+24(FP), R8
	MOVQ blocks_base+32(FP), SI
	MOVQ blocks_len+40(FP), CX
	MOVQ q+56(FP), DX
	LEAQ (R8)(R8*2), R9
	LEAQ (DI)(R8*4), BX

	MOVL           $(1<<10), AX
	VMOVD          AX, X13
	VPBROADCASTD   X13, COLUMNHALF
	MOVL           $((1<<17)+(128<<18)), AX // also moves the samples up to 0..255
	VMOVD          AX, X14
	VPBROADCASTD   X14, ROWHALF
	VBROADCASTI128 turn<>(SB), TURN
	VPXOR          Y12, Y12, Y12
	XORL           AX, AX
	JMP            more

block:
	VMOVDQU (SI), Y8
	VMOVDQU 32(SI), Y9
	VMOVDQU 64(SI), Y10
	VMOVDQU 96(SI), Y11
	VPAND   allButDC<>(SB), Y8, Y0
	VPOR    Y9, Y10, Y1
	VPOR    Y11, Y0, Y0
	VPOR    Y1, Y0, Y0
	VPTEST  Y0, Y0
	JZ      flat

	DEQUANTIZE(0, Y8, Y0)
	DEQUANTIZE(32, Y9, Y1)
	DEQUANTIZE(64, Y10, Y2)
	DEQUANTIZE(96, Y11, Y3)
	VPOR    Y1, Y0, Y0
	VPOR    Y3, Y2, Y2
	VPOR    Y2, Y0, Y0
	VPTEST  Y0, Y0
	JNZ     done
	VMOVDQU Y12, (SI)
	VMOVDQU Y12, 32(SI)
	VMOVDQU Y12, 64(SI)
	VMOVDQU Y12, 96(SI)

	PASS(COLUMNHALF, 11)

	// The block's order of columns has left them in pairs, so whole pairs are transposed.
	VSHUFPS     $0x88, Y2, Y0, Y1
	VSHUFPS     $0xdd, Y2, Y0, Y3
	VSHUFPS     $0x88, Y6, Y4, Y5
	VSHUFPS     $0xdd, Y6, Y4, Y7
	VINSERTI128 $1, X5, Y1, Y8
	VINSERTI128 $1, X7, Y3, Y9
	VPERM2I128  $0x31, Y5, Y1, Y10
	VPERM2I128  $0x31, Y7, Y3, Y11

	PASS(ROWHALF, 18)

	VPACKUSWB    Y2, Y0, Y0
	VPACKUSWB    Y6, Y4, Y4
	VPSHUFB      TURN, Y0, Y0
	VPSHUFB      TURN, Y4, Y4
	VPUNPCKLDQ   Y4, Y0, Y1
	VPUNPCKHDQ   Y4, Y0, Y2
	VEXTRACTI128 $1, Y1, X3
	VEXTRACTI128 $1, Y2, X4
	VMOVQ        X1, (DI)
	VMOVHPS      X1, (DI)(R8*1)
	VMOVQ        X2, (DI)(R8*2)
	VMOVHPS      X2, (DI)(R9*1)
	VMOVQ        X3, (BX)
	VMOVHPS      X3, (BX)(R8*1)
	VMOVQ        X4, (BX)(R8*2)
	VMOVHPS      X4, (BX)(R9*1)

next:
	ADDQ $128, SI
	ADDQ $8, DI
	ADDQ $8, BX
	INCQ AX

more:
	CMPQ AX, CX
	JLT  block

done:
	MOVQ AX, ret+64(FP)
	VZEROUPPER
	RET

flat:
	MOVWQSX      (SI), R10
	MOVWLZX      quantization_steps(DX), R11
	VMOVDQU      Y12, (SI)
	IMULQ        R11, R10
	ADDQ         $(4+(128<<3)), R10
	SARQ         $3, R10
	VMOVD        R10, X0
	VPBROADCASTD X0, X0
	VPACKSSDW    X0, X0, X0
	VPACKUSWB    X0, X0, X0
	VMOVQ        X0, (DI)
	VMOVQ        X0, (DI)(R8*1)
	VMOVQ        X0, (DI)(R8*2)
	VMOVQ        X0, (DI)(R9*1)
	VMOVQ        X0, (BX)
	VMOVQ        X0, (BX)(R8*1)
	VMOVQ        X0, (BX)(R8*2)
	VMOVQ        X0, (BX)(R9*1)
	JMP          next
