@echo off
rem Double-click this file, or drop workbooks or reports on it. See docs\getting-started.md.
setlocal EnableDelayedExpansion
set "RFBATCH_SHELL_LINE=!cmdcmdline!"
setlocal DisableDelayedExpansion
if not exist "%~dp0scripts\launch.py" (echo Extract the whole zip file first, and then start rfbatch in the new folder.& pause & exit /b 2)
set "python=%~dp0python\python.exe"
if not exist "%python%" set "python=py"
"%python%" -I -c "import tomllib" >nul 2>nul
if errorlevel 1 set "python=python"
"%python%" -I -c "import tomllib" >nul 2>nul
if errorlevel 1 (echo Install Python 3.11 or later from https://www.python.org/downloads/ and then start rfbatch again.& pause & exit /b 2)
"%python%" -I "%~dp0scripts\launch.py" %*
set "status=%errorlevel%" & pause
if %status%==99 exit 99
exit /b %status%
