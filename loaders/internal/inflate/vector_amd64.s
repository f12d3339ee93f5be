//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define BITS     AX
#define ENTRY    BX
#define BEFORE   CX  // BITS before the last CONSUME
#define TO       CX  // and the destination while a match is copied
#define COUNT    DX  // only the low six bits mean anything
#define IN       SI
#define OUT      DI
#define CODES    R8
#define TMP      R9
#define LENGTH   R10
#define DISTANCE R11
#define FROM     R12
#define START    R13
#define SHUFFLES R14
#define OUTLIMIT R15

#define REFILL \
	SHLXQ COUNT, (IN), TMP; \
	ORQ   TMP, BITS;        \
	MOVL  COUNT, TMP;       \
	NOTL  TMP;              \
	ANDL  $56, TMP;         \
	SHRL  $3, TMP;          \
	ADDQ  TMP, IN;          \
	ORL   $56, COUNT

#define LOOKUP(table, root) \
	MOVL BITS, TMP;            \
	ANDL $((1<<root)-1), TMP;  \
	MOVL table(CODES)(TMP*4), ENTRY

#define SUBTABLE(table) \
	RORXL $8, ENTRY, TMP;   \
	ANDL  $63, TMP;         \
	BZHIL TMP, BITS, TMP;   \
	SHRL  $16, ENTRY;       \
	ADDL  ENTRY, TMP;       \
	MOVL  table(CODES)(TMP*4), ENTRY

#define CONSUME \
	MOVQ  BITS, BEFORE;      \
	SHRXQ ENTRY, BITS, BITS; \
	SUBL  ENTRY, COUNT

#define LITERALS \
	SHRXQ   ENTRY, BITS, BITS; \
	SUBL    ENTRY, COUNT;      \
	MOVBLZX BH, CX;            \
	SHRL    $16, ENTRY;        \
	MOVW    ENTRY, (OUT);      \
	ADDQ    CX, OUT

#define NUMBER(r) \
	BZHIQ ENTRY, BEFORE, r; \
	RORXL $8, ENTRY, TMP;   \
	SHRXQ TMP, r, r;        \
	SHRL  $16, ENTRY;       \
	ADDL  ENTRY, r

// func expandBulkAVX2(c *cursor, t *codes, room int)
//
// A round is three entries of literals, or up to two and a match. It starts with
// 56 bits and the next entry already fetched, so that the look-up overlaps the copy.
TEXT ·expandBulkAVX2(SB), NOSPLIT, $32-24
	MOVQ c+0(FP), TMP
	MOVQ t+8(FP), CODES
	LEAQ ·repeatShuffles(SB), SHUFFLES
	LEAQ ·repeatSteps(SB), IN
	MOVQ IN, steps-16(SP)
	MOVQ cursor_src(TMP), IN
	MOVQ (cursor_src+8)(TMP), FROM
	LEAQ -const_inputMargin(IN)(FROM*1), FROM
	MOVQ FROM, inLimit-8(SP)
	ADDQ cursor_in(TMP), IN
	MOVQ cursor_dst(TMP), START
	MOVQ cursor_out(TMP), OUT
	ADDQ START, OUT
	MOVQ room+16(FP), OUTLIMIT
	ADDQ OUT, OUTLIMIT
	MOVQ cursor_bits(TMP), BITS
	MOVQ cursor_count(TMP), COUNT
	REFILL
	LOOKUP(codes_lengths, const_lengthRoot)

	PCALIGN $64
round:
	CMPQ  IN, inLimit-8(SP)
	JAE   done
	CMPQ  OUT, OUTLIMIT
	JAE   done
	TESTB BL, BL
	JPL   notLiteral
	LITERALS
	LOOKUP(codes_lengths, const_lengthRoot)
	TESTB BL, BL
	JPL   notLiteral
	LITERALS
	LOOKUP(codes_lengths, const_lengthRoot)
	TESTB BL, BL
	JPL   notLiteral

lastLiteral:
	LITERALS
	LOOKUP(codes_lengths, const_lengthRoot)
	REFILL
	JMP round

notLiteral:
	// Where to stop, should this symbol turn out to be one for the caller.
	MOVQ  BITS, bits-24(SP)
	MOVQ  COUNT, count-32(SP)
	TESTL $const_isSpecial, ENTRY
	JNE   longLength

length:
	CONSUME
	NUMBER(LENGTH)
	LOOKUP(codes_distances, const_distanceRoot)
	MOVQ  IN, FROM
	REFILL
	TESTL $const_isSpecial, ENTRY
	JNE   longDistance

distance:
	CONSUME
	NUMBER(DISTANCE)
	MOVQ OUT, TMP
	SUBQ START, TMP
	CMPQ DISTANCE, TMP
	JA   undoRefill
	LOOKUP(codes_lengths, const_lengthRoot)
	REFILL

	// Nine matches in ten are at most 64 bytes. Copying that much whatever the
	// length makes the loop's branch predictable.
	MOVQ    OUT, FROM
	SUBQ    DISTANCE, FROM
	MOVQ    OUT, TO
	ADDQ    LENGTH, OUT
	CMPL    DISTANCE, $32
	JB      near

copy:
	VMOVDQU (FROM), Y0
	VMOVDQU Y0, (TO)
	VMOVDQU 32(FROM), Y0
	VMOVDQU Y0, 32(TO)
	ADDQ    $64, FROM
	ADDQ    $64, TO
	CMPQ    TO, OUT
	JB      copy
	JMP     round

near:
	// Fill a vector with repeats of the pattern, and store it in whole repeats.
	MOVL           DISTANCE, TMP
	SHLL           $5, TMP
	VBROADCASTI128 (FROM), Y0
	VMOVDQU        (SHUFFLES)(TMP*1), Y1
	VPSHUFB        Y1, Y0, Y0
	VPSLLW         $3, Y1, Y2 // an index of 16 or more selects the second half
	VBROADCASTI128 16(FROM), Y3
	VPSHUFB        Y1, Y3, Y3
	VPBLENDVB      Y2, Y3, Y0, Y0
	MOVQ           steps-16(SP), TMP
	MOVBLZX        (TMP)(DISTANCE*1), TMP

fill:
	VMOVDQU Y0, (TO)
	VMOVDQU Y0, (TO)(TMP*1)
	LEAQ    (TO)(TMP*2), TO
	CMPQ    TO, OUT
	JB      fill
	JMP     round

longLength:
	TESTL $const_isSubtable, ENTRY
	JEQ   done
	CONSUME
	SUBTABLE(codes_lengths)
	TESTB BL, BL
	JMI   lastLiteral
	TESTL $const_isSpecial, ENTRY
	JEQ   length
	JMP   undo

longDistance:
	TESTL $const_isSubtable, ENTRY
	JEQ   undoRefill
	CONSUME
	SUBTABLE(codes_distances)
	TESTL $const_isSpecial, ENTRY
	JEQ   distance

undoRefill:
	MOVQ FROM, IN

undo:
	MOVQ bits-24(SP), BITS
	MOVQ count-32(SP), COUNT

done:
	MOVQ c+0(FP), TMP
	SUBQ cursor_src(TMP), IN
	MOVQ IN, cursor_in(TMP)
	SUBQ START, OUT
	MOVQ OUT, cursor_out(TMP)
	MOVQ BITS, cursor_bits(TMP)
	ANDL $63, COUNT
	MOVQ COUNT, cursor_count(TMP)
	VZEROUPPER
	RET

DATA weights<>+0(SB)/8, $0x191a1b1c1d1e1f20
DATA weights<>+8(SB)/8, $0x1112131415161718
DATA weights<>+16(SB)/8, $0x090a0b0c0d0e0f10
DATA weights<>+24(SB)/8, $0x0102030405060708
GLOBL weights<>(SB), RODATA|NOPTR, $32

#define TOTAL(y, x, r) \
	VEXTRACTI128 $1, y, X4;    \
	VPADDD       X4, x, x;     \
	VPSHUFD      $0x4e, x, X4; \
	VPADDD       X4, x, x;     \
	VPSHUFD      $0xb1, x, X4; \
	VPADDD       X4, x, x;     \
	VMOVD        x, r

// func sumsAVX2(b []byte) (plain, weighted uint32)
TEXT ·sumsAVX2(SB), NOSPLIT, $0-32
	MOVQ     b_base+0(FP), SI
	MOVQ     b_len+8(FP), CX
	VPXOR    Y0, Y0, Y0        // the plain sum
	VPXOR    Y1, Y1, Y1        // the plain sums before each vector, added up
	VPXOR    Y2, Y2, Y2        // the sum weighted within each vector
	VPXOR    Y5, Y5, Y5
	VMOVDQU  weights<>(SB), Y6
	VPCMPEQW Y7, Y7, Y7
	VPSRLW   $15, Y7, Y7

vector:
	VMOVDQU    (SI), Y3
	VPADDD     Y0, Y1, Y1
	VPSADBW    Y5, Y3, Y4
	VPADDD     Y4, Y0, Y0
	VPMADDUBSW Y6, Y3, Y3
	VPMADDWD   Y7, Y3, Y3
	VPADDD     Y3, Y2, Y2
	ADDQ       $32, SI
	SUBQ       $32, CX
	JNE        vector

	VPSLLD $5, Y1, Y1
	VPADDD Y1, Y2, Y2
	TOTAL(Y0, X0, AX)
	TOTAL(Y2, X2, BX)
	MOVL   AX, plain+24(FP)
	MOVL   BX, weighted+28(FP)
	VZEROUPPER
	RET
