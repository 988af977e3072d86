// Package score compares findings with reference labels, by the rules of
// ANSI/AAMI EC38 and EC57 as WFDB's bxb, rxr and epicmp apply them.
package score
