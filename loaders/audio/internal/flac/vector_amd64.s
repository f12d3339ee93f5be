//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Reads one code from the CX valid bits at the top of AX, or jumps to short if they do not hold it.
// Shifting out the zeros and the rest in two steps keeps the wait for the next code at three operations.
#define CODE(short) \
	LZCNTQ AX, BX; \
	LEAQ   (BX)(R9*1), R13; \
	SUBQ   R13, CX; \
	JB     short; \
	SHLXQ  BX, AX, DX; \
	SHLXQ  R9, DX, AX; \
	SHRXQ  R10, DX, DX; \
	DECQ   BX; \
	SHLXQ  R8, BX, BX; \
	ADDQ   BX, DX; \
	SHRQ   $1, DX; \
	SBBQ   BX, BX; \
	XORQ   BX, DX; \
	MOVQ   DX, (DI)(R12*8); \
	ADDQ   $2, R12; \
	JGE    done

// func shortCodesBMI2(dst lane, data []byte, at uint64, k uint) (done int, next uint64)
TEXT ·shortCodesBMI2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), R12
	LEAQ (DI)(R12*8), DI
	NEGQ R12                  // counts up to 0
	MOVQ data_base+24(FP), SI
	MOVQ data_len+32(FP), R11
	LEAQ -8(SI)(R11*1), R11   // the last place to load from
	MOVQ k+56(FP), R8
	LEAQ 1(R8), R9
	MOVL $63, R10
	SUBQ R8, R10

	// The valid bits always end where SI points. Those below them are zero or right, so a refill can OR.
	MOVQ   at+48(FP), DX
	MOVQ   DX, BX
	SHRQ   $3, BX
	ANDL   $7, DX
	MOVQ   (SI)(BX*1), AX
	LEAQ   7(SI)(BX*1), SI
	BSWAPQ AX
	SHLXQ  DX, AX, AX
	MOVL   $56, CX
	SUBL   DX, CX

refill:
	CMPQ   SI, R11
	JA     done
	MOVQ   (SI), DX
	BSWAPQ DX
	SHRXQ  CX, DX, DX
	ORQ    DX, AX
	MOVL   CX, DX
	XORL   $63, DX
	SHRL   $3, DX
	ADDQ   DX, SI
	ORL    $56, CX

	// Take as many codes as nearly always fit, since a branch that cannot be foreseen costs more than a refill.
	CODE(long)
	CMPQ R8, $24
	JA   refill
	CODE(empty)
	CMPQ R8, $15
	JA   refill
	CODE(empty)
	CMPQ R8, $10
	JA   refill
	CODE(empty)
	CMPQ R8, $7
	JA   refill
	CODE(empty)
	JMP  refill

empty:
	ADDQ R13, CX
	JMP  refill

long:
	ADDQ R13, CX

done:
	ADDQ dst_len+8(FP), R12
	MOVQ R12, done+64(FP)
	SUBQ data_base+24(FP), SI
	SHLQ $3, SI
	SUBQ CX, SI
	MOVQ SI, next+72(FP)
	RET

#define TERM(past, weight) VPMULDQ past, weight, X13; VPADDQ X13, X12, X12

#define FAR_TERM(i) VMOVDQU (16*i)(AX), X14; TERM((-16*i)(BX), X14)

// func predictAVX2(samples []int64, span int, weights *[maxOrder][2]int64, shifts *[2]uint)
TEXT ·predictAVX2(SB), NOSPLIT, $0-48
	MOVQ    samples_base+0(FP), DI
	MOVQ    samples_len+8(FP), CX
	MOVQ    span+24(FP), DX
	MOVQ    weights+32(FP), SI
	MOVQ    shifts+40(FP), AX
	LEAQ    (DI)(CX*8), CX
	SHLQ    $4, DX
	ADDQ    SI, DX        // the end of the weights
	VMOVDQU (AX), X11
	VMOVDQU (SI), X0
	VMOVDQU 16(SI), X1
	VMOVDQU 32(SI), X2
	VMOVDQU 48(SI), X3
	VMOVDQU 64(SI), X4
	VMOVDQU 80(SI), X5
	VMOVDQU 96(SI), X6
	VMOVDQU 112(SI), X7
	ADDQ    $128, SI
	VMOVDQU -16(DI), X8   // the latest three would come late through memory
	VMOVDQU -32(DI), X9
	VMOVDQU -48(DI), X10

	// The residual joins the sum before the shift, which may be unsigned as only the low half is kept.
loop:
	VMOVDQU (DI), X12
	VPSLLVQ X11, X12, X12
	CMPQ    SI, DX
	JEQ     near
	MOVQ    SI, AX
	LEAQ    -144(DI), BX

far:
	FAR_TERM(3)
	FAR_TERM(2)
	FAR_TERM(1)
	FAR_TERM(0)
	ADDQ $64, AX
	SUBQ $64, BX
	CMPQ AX, DX
	JB   far

near:
	TERM(-128(DI), X7)
	TERM(-112(DI), X6)
	TERM(-96(DI), X5)
	TERM(-80(DI), X4)
	TERM(-64(DI), X3)
	TERM(X10, X2)
	TERM(X9, X1)
	TERM(X8, X0)
	VMOVDQA X9, X10
	VMOVDQA X8, X9
	VPSRLVQ X11, X12, X8
	VMOVDQU X8, (DI)
	ADDQ    $16, DI
	CMPQ    DI, CX
	JB      loop
	RET

// func putFloatsAVX2(dst []float32, samples *int64, wasted *[2]uint, assignment int, scale float32)
TEXT ·putFloatsAVX2(SB), NOSPLIT, $0-52
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), CX
	MOVQ         samples+24(FP), SI
	MOVQ         wasted+32(FP), AX
	MOVQ         assignment+40(FP), DX
	VBROADCASTSS scale+48(FP), Y7
	VPBROADCASTD (AX), Y5
	VPBROADCASTD 8(AX), Y6
	LEAQ         (DI)(CX*4), CX

	// Y0 and Y1 get eight samples of each channel, in the order 0 2 4 6 1 3 5 7.
loop:
	VMOVDQU (SI), Y2
	VMOVDQU 64(SI), Y3
	VSHUFPS $0x88, 32(SI), Y2, Y2
	VSHUFPS $0x88, 96(SI), Y3, Y3
	VSHUFPS $0x88, Y3, Y2, Y0
	VSHUFPS $0xdd, Y3, Y2, Y1
	VPSLLVD Y5, Y0, Y0
	VPSLLVD Y6, Y1, Y1
	ADDQ    $128, SI
	TESTQ   DX, DX
	JZ      mono
	CMPQ    DX, $const_leftSide
	JB      stereo
	JEQ     leftSide
	CMPQ    DX, $const_sideRight
	JEQ     sideRight
	VPSRAD  $1, Y1, Y2
	VPSUBD  Y2, Y0, Y2
	VPADDD  Y1, Y2, Y0
	VMOVDQA Y2, Y1
	JMP     stereo

leftSide:
	VPSUBD Y1, Y0, Y1
	JMP    stereo

sideRight:
	VPADDD Y1, Y0, Y0

stereo:
	VCVTDQ2PS Y0, Y0
	VCVTDQ2PS Y1, Y1
	VMULPS    Y7, Y0, Y0
	VMULPS    Y7, Y1, Y1
	VUNPCKLPS Y1, Y0, Y2
	VUNPCKHPS Y1, Y0, Y3
	VPERMPD   $0xd8, Y2, Y2
	VPERMPD   $0xd8, Y3, Y3
	VMOVUPS   Y2, (DI)
	VMOVUPS   Y3, 32(DI)
	ADDQ      $64, DI
	JMP       next

mono:
	VCVTDQ2PS    Y0, Y0
	VMULPS       Y7, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VUNPCKLPS    X1, X0, X2
	VUNPCKHPS    X1, X0, X3
	VMOVUPS      X2, (DI)
	VMOVUPS      X3, 16(DI)
	ADDQ         $32, DI

next:
	CMPQ DI, CX
	JB   loop
	VZEROUPPER
	RET
