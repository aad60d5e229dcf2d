"""Runs Node as a child process, since Windows has no exec."""

import ctypes
import signal
import struct
import subprocess

JOB_EXTENDED_LIMITS = 9
KILL_ON_JOB_CLOSE = 0x2000
# Node's own children stay out of the job, since one of them cleans up after Node is killed.
SILENT_BREAKAWAY = 0x1000
PROCESS_TERMINATE_AND_SET_QUOTA = 0x101


def end_with_this_process(pid):
    """Puts a process into a job object, which Windows kills when this process ends and so closes the job's handle."""
    kernel32 = ctypes.WinDLL("kernel32")
    kernel32.CreateJobObjectW.restype = kernel32.OpenProcess.restype = ctypes.c_void_p
    job = ctypes.c_void_p(kernel32.CreateJobObjectW(None, None))
    # This is a JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose flags are at byte 16.
    limits = ctypes.create_string_buffer(144 if struct.calcsize("P") == 8 else 112)
    struct.pack_into("I", limits, 16, KILL_ON_JOB_CLOSE | SILENT_BREAKAWAY)
    kernel32.SetInformationJobObject(job, JOB_EXTENDED_LIMITS, limits, len(limits))
    process = ctypes.c_void_p(kernel32.OpenProcess(PROCESS_TERMINATE_AND_SET_QUOTA, False, pid))
    kernel32.AssignProcessToJobObject(job, process)


def run(argv, env):
    """Gives the exit code of the command."""
    # Ctrl-C reaches Node by itself.
    signal.signal(signal.SIGINT, lambda *_: None)
    child = subprocess.Popen(argv, env=env)
    end_with_this_process(child.pid)
    return child.wait()
