"""An exact method for small lines under any rule."""

TALB_API = 4
