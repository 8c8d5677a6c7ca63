<!-- gearwatch as a Windows service. WinSW lies beside this file as gearwatch-service.exe. See docs/windows.md. -->
<service>
  <id>gearwatch</id>
  <name>gearwatch</name>
  <description>Gearbox reliability from SCADA data</description>

  <!-- %BASE% is the folder of this file. -->
  <executable>%BASE%\venv\Scripts\python.exe</executable>
  <arguments>-m gearwatch.daemon run -c "%BASE%\park.toml"</arguments>
  <env name="NUMBA_CACHE_DIR" value="%BASE%\kernels"/>
  <env name="PYTHONUTF8" value="1"/>

  <!-- The SCADA system comes first, at a start and for the processor. -->
  <startmode>Automatic</startmode>
  <delayedAutoStart/>
  <priority>belownormal</priority>

  <stoptimeout>15 sec</stoptimeout>
  <onfailure action="restart" delay="30 sec"/>

  <logpath>%BASE%\logs</logpath>
  <log mode="roll-by-size">
    <sizeThreshold>10240</sizeThreshold>
    <keepFiles>8</keepFiles>
  </log>
</service>
