@echo off
cd /d "%~dp0"
yamabiko.exe run scenarios\demo\ja\valley.toml --out demo-results && start "" demo-results
pause
