#include "textflag.h"

// spread puts each of four 3-byte frames in a 32-bit word of its own.
DATA spread<>+0(SB)/8, $0x8005040380020100
DATA spread<>+8(SB)/8, $0x800b0a0980080706
GLOBL spread<>(SB), RODATA|NOPTR, $16

// STORE writes (counts - baseline) * step, or NaN where a count is invalid.
#define STORE(counts, baseline, step, to) \
	VPCMPEQD  Y14, counts, Y3;         \
	VCVTDQ2PS counts, counts;          \
	VSUBPS    baseline, counts, counts; \
	VMULPS    step, counts, counts;    \
	VBLENDVPS Y3, Y12, counts, counts; \
	VMOVUPS   counts, (to);            \
	ADDQ      $32, to

// func scalePairsAVX2(first, second *float32, raw *byte, octets int, factors *[5]float32, invalid int32)
TEXT ·scalePairsAVX2(SB), NOSPLIT, $0-44
	MOVQ           first+0(FP), DI
	MOVQ           second+8(FP), DX
	MOVQ           raw+16(FP), SI
	MOVQ           octets+24(FP), CX
	MOVQ           factors+32(FP), AX
	MOVL           invalid+40(FP), BX
	VBROADCASTSS   0(AX), Y8
	VBROADCASTSS   4(AX), Y9
	VBROADCASTSS   8(AX), Y10
	VBROADCASTSS   12(AX), Y11
	VBROADCASTSS   16(AX), Y12
	VBROADCASTI128 spread<>(SB), Y13
	VMOVD          BX, X14
	VPBROADCASTD   X14, Y14

octet:
	VMOVDQU     (SI), X0
	VINSERTI128 $1, 12(SI), Y0, Y0
	VPSHUFB     Y13, Y0, Y0

	// The first sample is bits 0 to 11 of its word.
	VPSLLD $20, Y0, Y1
	VPSRAD $20, Y1, Y1
	STORE(Y1, Y8, Y9, DI)

	// The second is bits 12 to 15 above bits 16 to 23.
	VPSLLD $16, Y0, Y2
	VPSRAD $28, Y2, Y2
	VPSLLD $8, Y2, Y2
	VPSRLD $16, Y0, Y0
	VPOR   Y0, Y2, Y2
	STORE(Y2, Y10, Y11, DX)

	ADDQ $24, SI
	DECQ CX
	JNZ  octet
	VZEROUPPER
	RET

// func scaleAVX2(dst *float32, counts *int32, octets int, factors *[3]float32, invalid int32)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-36
	MOVQ         dst+0(FP), DI
	MOVQ         counts+8(FP), SI
	MOVQ         octets+16(FP), CX
	MOVQ         factors+24(FP), AX
	MOVL         invalid+32(FP), BX
	VBROADCASTSS 0(AX), Y8
	VBROADCASTSS 4(AX), Y9
	VBROADCASTSS 8(AX), Y12
	VMOVD        BX, X14
	VPBROADCASTD X14, Y14

octet:
	VMOVDQU (SI), Y1
	STORE(Y1, Y8, Y9, DI)
	ADDQ    $32, SI
	DECQ    CX
	JNZ     octet
	VZEROUPPER
	RET

// halves puts each sample of four frames at the top of a word of its own. The first of a frame
// is then the word's bits 16 to 27, and the second its bits 28 to 31 above bits 16 to 23.
DATA halves<>+0(SB)/8, $0x0102808001008080
DATA halves<>+8(SB)/8, $0x0405808004038080
DATA halves<>+16(SB)/8, $0x0708808007068080
DATA halves<>+24(SB)/8, $0x0a0b80800a098080
GLOBL halves<>(SB), RODATA|NOPTR, $32

// func unpack212AVX2(dst *int32, src *byte, octets int)
TEXT ·unpack212AVX2(SB), NOSPLIT, $0-24
	MOVQ    dst+0(FP), DI
	MOVQ    src+8(FP), SI
	MOVQ    octets+16(FP), CX
	VMOVDQU halves<>(SB), Y13

octet:
	VBROADCASTI128 (SI), Y0
	VPSHUFB        Y13, Y0, Y0
	VPSLLD         $4, Y0, Y1
	VPSRAD         $20, Y1, Y1
	VPSRAD         $28, Y0, Y2
	VPSLLD         $8, Y2, Y2
	VPSLLD         $8, Y0, Y0
	VPSRLD         $24, Y0, Y0
	VPOR           Y0, Y2, Y2
	VPBLENDD       $0xaa, Y2, Y1, Y1
	VMOVDQU        Y1, (DI)
	ADDQ           $12, SI
	ADDQ           $32, DI
	DECQ           CX
	JNZ            octet
	VZEROUPPER
	RET

// func addRowsAVX2(sums *[8]int32, counts *int32, rows int)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-24
	MOVQ  sums+0(FP), DI
	MOVQ  counts+8(FP), SI
	MOVQ  rows+16(FP), CX
	VPXOR Y0, Y0, Y0

row:
	VPADDD  (SI), Y0, Y0
	ADDQ    $32, SI
	DECQ    CX
	JNZ     row
	VMOVDQU Y0, (DI)
	VZEROUPPER
	RET
