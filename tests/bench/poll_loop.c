/* The least that polling can cost: libmodbus reads 1,000 holding registers from each port of this machine in turn,
 * once a period, and does nothing with them. Arguments: the period in milliseconds, then the ports. */
#include <errno.h>
#include <modbus/modbus.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define REGISTERS 1000

static int fail(void) {
  fprintf(stderr, "poll_loop: %s\n", modbus_strerror(errno));
  return 1;
}

int main(int argc, char **argv) {
  const long period_ns = atol(argv[1]) * 1000000;
  const int count = argc - 2;
  modbus_t **devices = calloc(count, sizeof *devices);
  for (int i = 0; i < count; i++) {
    devices[i] = modbus_new_tcp("127.0.0.1", atoi(argv[2 + i]));
    modbus_set_slave(devices[i], 1);
    modbus_set_response_timeout(devices[i], 5, 0);
    if (modbus_connect(devices[i]) != 0) return fail();
  }
  uint16_t image[REGISTERS];
  struct timespec due;
  clock_gettime(CLOCK_MONOTONIC, &due);
  for (;;) {
    for (int i = 0; i < count; i++) {
      for (int first = 0; first < REGISTERS; first += MODBUS_MAX_READ_REGISTERS) {
        if (modbus_read_registers(devices[i], first, MODBUS_MAX_READ_REGISTERS, &image[first]) < 0) return fail();
      }
    }
    due.tv_sec += (due.tv_nsec + period_ns) / 1000000000;
    due.tv_nsec = (due.tv_nsec + period_ns) % 1000000000;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
  }
}
