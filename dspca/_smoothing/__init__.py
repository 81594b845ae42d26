"""The toolbox's smoothing method and its three matrix exponentials. It offers `DSPCA`."""
