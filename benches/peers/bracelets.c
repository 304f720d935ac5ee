/* Prints the bracelets of a given length, each as its least word, in increasing order.
 *
 *     cc -O3 -march=native -o bracelets bracelets.c && ./bracelets LENGTH COLORS
 *
 * This is Sawada's algorithm of 2001, which takes constant amortized time. It extends prefixes of
 * necklaces letter by letter, and drops those that a reversal beats.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_LENGTH = 255, MAX_COLORS = 10, BUFFER_SIZE = 1 << 16 };

static int length;
static char last_color;
static char word[MAX_LENGTH + 1]; /* The digits, and then a line end. */
static char buffer[BUFFER_SIZE];
static size_t buffered;

static void flush(void) {
    if (fwrite(buffer, 1, buffered, stdout) != buffered) exit(1);
    buffered = 0;
}

static inline void print_word(void) {
    size_t size = (size_t)length + 1;
    if (buffered + size > BUFFER_SIZE) flush();
    memcpy(buffer + buffered, word, size);
    buffered += size;
}

/* The sign of the first `size` letters against their reversal. The outer `run` letters are known to agree. */
static inline int against_reversal(int size, int run) {
    for (int left = run, right = size - 1 - run; left < right; left++, right--)
        if (word[left] != word[right]) return word[left] - word[right];
    return 0;
}

/* Prints every bracelet that begins with the first `size` letters of the word.
 *
 * period               the length of the prefix's longest Lyndon prefix
 * first_run, last_run  how often the first letter repeats at the prefix's start, and at its end
 * palindrome           the length of its longest prefix that is a palindrome
 * rest_loses           whether what follows that palindrome exceeds its own reversal, as far as is known
 */
static void extend(int size, int period, int first_run, int last_run, int palindrome, bool rest_loses) {
    int mirror = length - size + palindrome;
    if (size > 1 && mirror < size - 1 && word[mirror] != word[size - 1])
        rest_loses = word[mirror] > word[size - 1];
    if (size == length) {
        if (!rest_loses && (period == length || length % period == 0)) print_word();
        return;
    }

    /* The least letter that can follow repeats the one a period back. */
    char least = word[size] = word[size - period];
    int run = least == word[0] ? last_run + 1 : 0;
    if (run > size) {
        extend(size + 1, period, run, run, run, false);
    } else if (run > 0 && size + 1 == length) {
        /* Only a constant necklace ends in its first letter. */
    } else if (run < first_run) {
        extend(size + 1, period, first_run, run, palindrome, rest_loses);
    } else {
        int order = against_reversal(size + 1, run);
        if (order < 0) extend(size + 1, period, first_run, run, palindrome, rest_loses);
        if (order == 0) extend(size + 1, period, first_run, run, size + 1, false);
    }

    /* Any greater letter makes the prefix a Lyndon word. */
    for (char letter = least + 1; letter <= last_color; letter++) {
        word[size] = letter;
        extend(size + 1, size + 1, first_run, 0, palindrome, rest_loses);
    }
}

int main(int argc, char **argv) {
    length = argc == 3 ? atoi(argv[1]) : 0;
    int colors = argc == 3 ? atoi(argv[2]) : 0;
    if (length < 1 || length > MAX_LENGTH || colors < 1 || colors > MAX_COLORS) {
        fprintf(stderr, "usage: bracelets LENGTH COLORS, with 1 to %d beads and 1 to %d colors\n", MAX_LENGTH,
                MAX_COLORS);
        return 2;
    }
    last_color = (char)('0' + colors - 1);
    word[length] = '\n';
    for (word[0] = '0'; word[0] <= last_color; word[0]++) extend(1, 1, 1, 1, 1, false);
    flush();
    return fflush(stdout) != 0;
}
