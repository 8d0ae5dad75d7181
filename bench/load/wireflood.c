// wireflood LINK SECONDS PROGRAM: has the kernel run the generator of wire.bpf.c, pinned at PROGRAM, on live test
// frames. They reach the link without a system call or a socket buffer each, several times faster than wireload's.
#include <bpf/bpf.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/time.h>

#include "wire.h"

static void interrupt(int signal) { (void)signal; }

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  static struct frame frame;
  struct xdp_md context = {.data_end = sizeof frame, .ingress_ifindex = FIRST_INTERFACE + atoi(argv[1])};
  LIBBPF_OPTS(bpf_test_run_opts, run, .data_in = &frame, .data_size_in = sizeof frame, .ctx_in = &context,
              .ctx_size_in = sizeof context, .repeat = INT_MAX, .flags = BPF_F_TEST_XDP_LIVE_FRAMES);
  long micros = atof(argv[2]) * 1e6;
  signal(SIGALRM, interrupt);
  setitimer(ITIMER_REAL, &(struct itimerval){.it_value = {micros / 1000000, micros % 1000000}}, NULL);
  if (bpf_prog_test_run_opts(bpf_obj_get(argv[3]), &run) != -EINTR) return perror("wireflood"), 1;
}
