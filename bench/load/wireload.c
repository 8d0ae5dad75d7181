// wireload LINK SECONDS RATE ABUSER_RATE: the clients' end of wire.py. It writes requests from a million addresses
// straight onto the link, and more from one abuser, and sends a probe with kernel timestamps every 5 ms. Both ends
// share a clock, so a probe's offset is all error.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <endian.h>
#include <linux/if_packet.h>
#include <linux/net_tstamp.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "wire.h"

enum { BATCH = 64, PACKET = 48, MAX_SECONDS = 120, PROBE_RATE = 200, MAX_PROBES = PROBE_RATE * MAX_SECONDS + 1 };
static const int64_t SECOND = 1000000000;

static int link_number;
static int64_t left_at[MAX_PROBES];
static double errors[MAX_PROBES], round_trips[MAX_PROBES];
static uint64_t probes, answered;

static int64_t now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * SECOND + time.tv_nsec;
}

// An NTP timestamp minus Unix nanoseconds, in microseconds.
static double ahead(uint64_t ntp, int64_t nanos) {
  uint64_t local = (uint64_t)(nanos / SECOND + 2208988800u) << 32 | ((uint64_t)(nanos % SECOND) << 32) / SECOND;
  return (int64_t)(be64toh(ntp) - local) * (1e6 / 4294967296.0);
}

// Reads one packet, or one send notice with MSG_ERRQUEUE; returns its kernel timestamp, or 0.
static int64_t read_stamped(int socket, uint64_t *packet, int flags) {
  union {
    struct cmsghdr align;
    char bytes[256];
  } control;
  struct iovec io = {packet, PACKET};
  struct msghdr message = {.msg_iov = &io, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
  if (recvmsg(socket, &message, flags | MSG_DONTWAIT) < 0) return 0;
  for (struct cmsghdr *part = CMSG_FIRSTHDR(&message); part; part = CMSG_NXTHDR(&message, part))
    if (part->cmsg_level == SOL_SOCKET && part->cmsg_type == SO_TIMESTAMPING) {
      struct timespec *time = (void *)CMSG_DATA(part);
      return time->tv_sec * SECOND + time->tv_nsec;
    }
  return 0;
}

// Sends a batch of the requests that are due and not yet sent; returns how many.
static int send_due(int socket, double due, int64_t sent, int is_abuser) {
  static struct frame frames[BATCH];
  static struct mmsghdr messages[BATCH];
  static struct iovec io[BATCH];
  int count = fmin(BATCH, due - sent);
  for (int i = 0; i < count; i++) {
    write_request(&frames[i], link_number, is_abuser ? CLIENTS : nth_client(sent + i), is_abuser ? 2 : LOAD_MARK);
    io[i] = (struct iovec){&frames[i], sizeof frames[i]};
    messages[i].msg_hdr = (struct msghdr){.msg_iov = &io[i], .msg_iovlen = 1};
  }
  return count > 0 ? fmax(0, sendmmsg(socket, messages, count, MSG_DONTWAIT)) : 0;
}

static void probe(int socket) {
  uint64_t packet[6];
  for (int64_t arrived; (arrived = read_stamped(socket, packet, 0));) {
    uint64_t id = packet[ORIGIN] - 1;
    if (id >= probes || !left_at[id]) continue;
    double out = ahead(packet[RECEIVE], left_at[id]), back = ahead(packet[TRANSMIT], arrived);
    errors[answered] = fabs(out + back) / 2, round_trips[answered++] = out - back, left_at[id] = 0;
  }
  // A reply made in the request's own buffer is stamped a second time.
  while (read_stamped(socket, packet, MSG_ERRQUEUE)) continue;
  memset(packet, 0, PACKET), packet[0] = 0x23, packet[TRANSMIT] = probes + 1;
  struct sockaddr_in server = {AF_INET, server_port(link_number), {server_address(link_number)}};
  sendto(socket, packet, PACKET, 0, (void *)&server, sizeof server);
  left_at[probes++] = read_stamped(socket, packet, MSG_ERRQUEUE);
}

static int ascending(const void *a, const void *b) {
  return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

static double percentile(double *values, int rank) {
  qsort(values, answered, sizeof *values, ascending);
  return answered ? values[answered * rank / 100] : INFINITY;
}

int main(int argc, char **argv) {
  if (argc != 5 || atof(argv[2]) > MAX_SECONDS) return 2;
  link_number = atoi(argv[1]);
  int load = socket(AF_PACKET, SOCK_RAW, 0), prober = socket(AF_INET, SOCK_DGRAM, 0), on = 1;
  int stamps = SOF_TIMESTAMPING_SOFTWARE | SOF_TIMESTAMPING_RX_SOFTWARE | SOF_TIMESTAMPING_TX_SOFTWARE |
               SOF_TIMESTAMPING_OPT_TSONLY;
  struct sockaddr_ll link = {.sll_family = AF_PACKET, .sll_ifindex = FIRST_INTERFACE + link_number};
  if (bind(load, (void *)&link, sizeof link) || setsockopt(load, SOL_PACKET, PACKET_QDISC_BYPASS, &on, sizeof on) ||
      setsockopt(prober, SOL_SOCKET, SO_TIMESTAMPING, &stamps, sizeof stamps))
    return perror("wireload"), 1;

  double rate = atof(argv[3]) / SECOND, abuser_rate = atof(argv[4]) / SECOND;
  int64_t start = now(), end = start + atof(argv[2]) * SECOND, next_probe = start, sent = 0, abused = 0;
  for (int64_t time; (time = now()) < end;) {
    sent += send_due(load, (time - start) * rate, sent, 0);
    abused += send_due(load, (time - start) * abuser_rate, abused, 1);
    if (time >= next_probe) {
      next_probe = time + SECOND / PROBE_RATE;
      probe(prober);
    }
  }
  printf("sent=%ld abused=%ld error_p50_us=%.2f error_p99_us=%.2f round_trip_us=%.2f\n", sent, abused,
         percentile(errors, 50), percentile(errors, 99), percentile(round_trips, 50));
}
