//go:build !purego

#include "textflag.h"

DATA backwards<>+0(SB)/8, $0x0001020304050607
GLOBL backwards<>(SB), RODATA|NOPTR, $8

// Reverses lanes that VSHUFPS has left in the order 0 1 4 5 2 3 6 7.
DATA shuffledBackwards<>+0(SB)/8, $0x0001040502030607
GLOBL shuffledBackwards<>(SB), RODATA|NOPTR, $8

// Multiplies re and im by Y8 and Y9, into outRe and outIm.
#define ROTATE(re, im, outRe, outIm) \
	VMULPS       Y8, re, outRe; \
	VMULPS       Y9, re, outIm; \
	VFNMADD231PS Y9, im, outRe; \
	VFMADD231PS  Y8, im, outIm

#define FACTORS(at) VMOVUPS (R8)(at*4), Y8; VMOVUPS (R9)(at*4), Y9

// func turnInAVX2(dst, lines, turnRe, turnIm *float32, points int)
TEXT ·turnInAVX2(SB), NOSPLIT, $0-40
	MOVQ      dst+0(FP), DI
	MOVQ      lines+8(FP), SI
	MOVQ      turnRe+16(FP), R8
	MOVQ      turnIm+24(FP), R9
	MOVQ      points+32(FP), CX
	LEAQ      (DI)(CX*4), DX
	LEAQ      (SI)(CX*8), BX
	VPMOVZXBD shuffledBackwards<>(SB), Y15
	XORL      AX, AX

loop:
	SUBQ    $64, BX
	VMOVUPS (SI)(AX*8), Y0
	VSHUFPS $0x88, 32(SI)(AX*8), Y0, Y0
	VPERMPD $0xd8, Y0, Y0
	VMOVUPS (BX), Y1
	VSHUFPS $0xdd, 32(BX), Y1, Y1
	VPERMPS Y1, Y15, Y1
	FACTORS(AX)
	ROTATE(Y0, Y1, Y2, Y3)
	VMOVUPS Y2, (DI)(AX*4)
	VMOVUPS Y3, (DX)(AX*4)
	ADDQ    $8, AX
	CMPQ    AX, CX
	JB      loop
	VZEROUPPER
	RET

// Leaves the sums of eight pairs of points in Y0 and Y1, and their rotated differences in Y2 and Y3.
#define BUTTERFLY \
	VMOVUPS (SI)(AX*4), Y0; \
	VMOVUPS (R11)(AX*4), Y1; \
	VMOVUPS (R10)(AX*4), Y2; \
	VMOVUPS (R12)(AX*4), Y3; \
	VSUBPS  Y2, Y0, Y4; \
	VSUBPS  Y3, Y1, Y5; \
	VADDPS  Y2, Y0, Y0; \
	VADDPS  Y3, Y1, Y1; \
	ROTATE(Y4, Y5, Y2, Y3)

// Stores the lower halves of a and b, and then the upper.
#define MERGE(a, b, to) \
	VPERM2F128 $0x20, b, a, Y6; \
	VPERM2F128 $0x31, b, a, Y7; \
	VMOVUPS    Y6, (to)(AX*8); \
	VMOVUPS    Y7, 32(to)(AX*8)

#define WEAVE(low, high, a, b, to) low b, a, Y4; high b, a, Y5; MERGE(Y4, Y5, to)

// Each run of points in src's first half pairs with one in its second. dst gets
// a run of their sums, and then one of their differences.
//
// func passAVX2(dst, src, rootRe, rootIm *float32, points, run int)
TEXT ·passAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ rootRe+16(FP), R8
	MOVQ rootIm+24(FP), R9
	MOVQ points+32(FP), CX
	MOVQ run+40(FP), BX
	LEAQ (DI)(CX*4), DX
	LEAQ (SI)(CX*2), R10
	LEAQ (SI)(CX*4), R11
	LEAQ (R11)(CX*2), R12
	SHRQ $1, CX
	XORL AX, AX
	CMPQ BX, $4
	JA   longRuns
	JE   fours
	CMPQ BX, $2
	JE   twos

ones:
	FACTORS(AX)
	BUTTERFLY
	WEAVE(VUNPCKLPS, VUNPCKHPS, Y0, Y2, DI)
	WEAVE(VUNPCKLPS, VUNPCKHPS, Y1, Y3, DX)
	ADDQ $8, AX
	CMPQ AX, CX
	JB   ones
	JMP  done

twos:
	VMOVSLDUP (R8)(AX*4), Y8
	VMOVSLDUP (R9)(AX*4), Y9
	BUTTERFLY
	WEAVE(VUNPCKLPD, VUNPCKHPD, Y0, Y2, DI)
	WEAVE(VUNPCKLPD, VUNPCKHPD, Y1, Y3, DX)
	ADDQ      $8, AX
	CMPQ      AX, CX
	JB        twos
	JMP       done

fours:
	VPERMILPS $0, (R8)(AX*4), Y8
	VPERMILPS $0, (R9)(AX*4), Y9
	BUTTERFLY
	MERGE(Y0, Y2, DI)
	MERGE(Y1, Y3, DX)
	ADDQ      $8, AX
	CMPQ      AX, CX
	JB        fours
	JMP       done

longRuns:
	VBROADCASTSS (R8)(AX*4), Y8
	VBROADCASTSS (R9)(AX*4), Y9
	LEAQ         (AX)(BX*1), R13

within:
	BUTTERFLY
	VMOVUPS Y0, (DI)
	VMOVUPS Y1, (DX)
	VMOVUPS Y2, (DI)(BX*4)
	VMOVUPS Y3, (DX)(BX*4)
	ADDQ    $32, DI
	ADDQ    $32, DX
	ADDQ    $8, AX
	CMPQ    AX, R13
	JB      within
	LEAQ    (DI)(BX*4), DI
	LEAQ    (DX)(BX*4), DX
	CMPQ    AX, CX
	JB      longRuns

done:
	VZEROUPPER
	RET

// Rotates eight points into re and, negated and backwards, im.
#define TURN(at, re, im) \
	FACTORS(at); \
	VMOVUPS (SI)(at*4), Y4; \
	VMOVUPS (DX)(at*4), Y5; \
	ROTATE(Y4, Y5, re, im); \
	VSUBPS  im, Y14, im; \
	VPERMPS im, Y15, im

// func turnOutAVX2(lines, src, turnRe, turnIm *float32, points int)
TEXT ·turnOutAVX2(SB), NOSPLIT, $0-40
	MOVQ      lines+0(FP), DI
	MOVQ      src+8(FP), SI
	MOVQ      turnRe+16(FP), R8
	MOVQ      turnIm+24(FP), R9
	MOVQ      points+32(FP), BX
	LEAQ      (SI)(BX*4), DX
	VPMOVZXBD backwards<>(SB), Y15
	VXORPS    Y14, Y14, Y14
	XORL      AX, AX
	SUBQ      $8, BX

loop:
	TURN(AX, Y0, Y1)
	TURN(BX, Y2, Y3)
	WEAVE(VUNPCKLPS, VUNPCKHPS, Y0, Y3, DI)
	XCHGQ AX, BX
	WEAVE(VUNPCKLPS, VUNPCKHPS, Y2, Y1, DI)
	XCHGQ AX, BX
	ADDQ  $8, AX
	SUBQ  $8, BX
	CMPQ  AX, BX
	JL    loop
	VZEROUPPER
	RET

// func crossfadeAVX2(dst, earlier, later, window *float32, n int)
TEXT ·crossfadeAVX2(SB), NOSPLIT, $0-40
	MOVQ      dst+0(FP), DI
	MOVQ      earlier+8(FP), SI
	MOVQ      later+16(FP), DX
	MOVQ      window+24(FP), R8
	MOVQ      n+32(FP), BX
	LEAQ      (DI)(BX*4), R10
	LEAQ      (R8)(BX*4), R9
	VPMOVZXBD backwards<>(SB), Y15
	XORL      AX, AX

loop:
	SUBQ         $8, BX
	VMOVUPS      (SI)(AX*4), Y0
	VPERMPS      (DX)(BX*4), Y15, Y1
	VPERMPS      (R8)(BX*4), Y15, Y2
	VMOVUPS      (R9)(AX*4), Y3
	VMULPS       Y2, Y1, Y4
	VFNMADD231PS Y3, Y0, Y4
	VMULPS       Y2, Y0, Y5
	VFNMSUB231PS Y3, Y1, Y5
	VPERMPS      Y4, Y15, Y4
	VMOVUPS      Y4, (DI)(BX*4)
	VMOVUPS      Y5, (R10)(AX*4)
	ADDQ         $8, AX
	TESTQ        BX, BX
	JNZ          loop
	VZEROUPPER
	RET

// func uncoupleAVX2(magnitudes, angles *float32, n int)
TEXT ·uncoupleAVX2(SB), NOSPLIT, $0-24
	MOVQ     magnitudes+0(FP), DI
	MOVQ     angles+8(FP), SI
	MOVQ     n+16(FP), CX
	VPXOR    Y14, Y14, Y14
	VPCMPEQD Y15, Y15, Y15
	VPSLLD   $31, Y15, Y15
	XORL     AX, AX

loop:
	VMOVUPS  (DI)(AX*4), Y0
	VMOVUPS  (SI)(AX*4), Y1
	VPCMPGTD Y14, Y0, Y2
	VPCMPGTD Y14, Y1, Y3
	VPANDN   Y15, Y2, Y2
	VPXOR    Y2, Y1, Y1
	VPANDN   Y1, Y3, Y4
	VPAND    Y1, Y3, Y5
	VADDPS   Y4, Y0, Y4
	VSUBPS   Y5, Y0, Y5
	VMOVUPS  Y4, (DI)(AX*4)
	VMOVUPS  Y5, (SI)(AX*4)
	ADDQ     $8, AX
	CMPQ     AX, CX
	JB       loop
	VZEROUPPER
	RET
