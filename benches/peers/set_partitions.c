/* Prints the partitions of {1, ..., n} by their restricted growth strings, a line each. */
#include <stdio.h>
#include <stdlib.h>

static int n, sizes[64], blocks[64][64];
static char buffer[1 << 16], *end = buffer;

static void print(int count) {
    *end++ = '{';
    for (int b = 0; b < count; b++) {
        if (b) *end++ = ',', *end++ = ' ';
        *end++ = '{';
        for (int i = 0; i < sizes[b]; i++) {
            if (i) *end++ = ',', *end++ = ' ';
            if (blocks[b][i] > 9) *end++ = '0' + blocks[b][i] / 10;
            *end++ = '0' + blocks[b][i] % 10;
        }
        *end++ = '}';
    }
    *end++ = '}', *end++ = '\n';
    if (end - buffer > (int)sizeof buffer - 512) fwrite(buffer, 1, end - buffer, stdout), end = buffer;
}

static void place(int label, int count) {
    if (label > n) return print(count);
    for (int b = 0; b <= count; b++) {
        blocks[b][sizes[b]++] = label;
        place(label + 1, count + (b == count));
        sizes[b]--;
    }
}

int main(int argc, char **argv) {
    n = argc > 1 ? atoi(argv[1]) : 12;
    place(1, 0);
    fwrite(buffer, 1, end - buffer, stdout);
}
