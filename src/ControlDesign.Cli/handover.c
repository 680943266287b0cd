/*
 * Linked into the native tool for linux-x64, which is compiled for AVX2 and FMA. On a processor without them, this runs the file
 * "baseline" from the same folder instead, before any of that code is reached. DOTNET_EnableAVX2=0 does the same, as it does for .NET.
 */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int can_run_here(void)
{
    const char *allowed = getenv("DOTNET_EnableAVX2");
    __builtin_cpu_init();
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && __builtin_cpu_supports("bmi")
        && __builtin_cpu_supports("bmi2") && !(allowed && strcmp(allowed, "0") == 0);
}

/* glibc gives a constructor the arguments of main. */
__attribute__((constructor(101))) static void hand_over(int count, char **arguments)
{
    static const char name[] = "baseline";
    char path[PATH_MAX + sizeof name] = "";
    (void)count;
    if (can_run_here())
    {
        return;
    }

    if (readlink("/proc/self/exe", path, PATH_MAX - 1) > 0)
    {
        strcpy(strrchr(path, '/') + 1, name);
        execv(path, arguments);
    }

    perror("controldesign: this processor has no AVX2 or FMA, and the file 'baseline' beside the tool cannot be run");
    _exit(2);
}
