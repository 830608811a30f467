<?xml version="1.0" encoding="UTF-8"?>
<!-- An invented journey in SFERA 4.00. It enters the line at speed, and runs through its second segment in reverse. -->
<SFERA_G2B_ReplyMessage>
  <MessageHeader SFERA_version="4.00" message_ID="5d1c0a52-7b1e-4c0e-9a55-0c6f3f6f2b10" timestamp="2026-03-02T07:00:00Z" sourceDevice="example">
    <Sender>0000</Sender>
    <Recipient>0000</Recipient>
  </MessageHeader>
  <G2B_ReplyPayload>
    <JourneyProfile JP_Status="Valid">
      <TrainIdentification>
        <OTN_ID>
          <teltsi_Company>0000</teltsi_Company>
          <teltsi_OperationalTrainNumber>4711</teltsi_OperationalTrainNumber>
          <teltsi_StartDate>2026-03-02</teltsi_StartDate>
        </OTN_ID>
      </TrainIdentification>
      <SegmentProfileReference SP_ID="moor" SP_VersionMajor="1" SP_Direction="Nominal">
        <SP_Zone><IM_ID>0000</IM_ID></SP_Zone>
        <TimingPointConstraints TP_StopSkipPass="Passing_Point" TP_latestArrivalTime="2026-03-02T08:00:00Z">
          <TimingPointReference><TP_ID_Reference TP_ID="1"/></TimingPointReference>
        </TimingPointConstraints>
        <TimingPointConstraints TP_StopSkipPass="Stopping_Point" TP_latestArrivalTime="2026-03-02T08:02:20Z" arrivalWindow="PT30S">
          <TimingPointReference><TP_ID_Reference TP_ID="2"/></TimingPointReference>
          <StoppingPointInformation openingDoorSide="Left"/>
          <StoppingPointDepartureDetails departureTime="2026-03-02T08:03:00Z" minimumDwellTime="PT20S"/>
        </TimingPointConstraints>
      </SegmentProfileReference>
      <SegmentProfileReference SP_ID="valley" SP_VersionMajor="1" SP_Direction="Reverse">
        <SP_Zone><IM_ID>0000</IM_ID></SP_Zone>
        <TimingPointConstraints TP_StopSkipPass="Stopping_Point" TP_latestArrivalTime="2026-03-02T08:05:40Z" TP_Information="End_of_Journey">
          <TimingPointReference><TP_ID_Reference TP_ID="3"/></TimingPointReference>
        </TimingPointConstraints>
        <TemporaryConstraints temporaryConstraintType="ASR" startEndQualifier="StartsEnds" startLocation="900" endLocation="1100" startTime="2026-03-01T00:00:00Z" endTime="2026-04-01T00:00:00Z">
          <AdditionalSpeedRestriction ASR_Speed="60"/>
        </TemporaryConstraints>
      </SegmentProfileReference>
    </JourneyProfile>
    <SegmentProfile SP_ID="moor" SP_VersionMajor="1" SP_Length="3000">
      <SP_Zone><IM_ID>0000</IM_ID></SP_Zone>
      <SP_Points>
        <TimingPoint TP_ID="1" location="0"><TP_Name name="Border"/></TimingPoint>
        <TimingPoint TP_ID="2" location="2800"><TP_Name name="Moor Road"/></TimingPoint>
        <Signal><Signal_ID signal_ID_Physical="M1" location="1200"/></Signal>
        <Signal><Signal_ID signal_ID_Physical="M2" location="2860"/></Signal>
      </SP_Points>
      <SP_Areas>
        <Platform startEndQualifier="StartsEnds" startLocation="2560" endLocation="2810" platformSide="Left"/>
      </SP_Areas>
      <SP_Characteristics>
        <StaticSpeedProfile>
          <StaticSpeedProfileStart SSP_Speed="120"/>
          <StaticSpeedProfileChange location="2200" SSP_Speed="100"/>
        </StaticSpeedProfile>
        <Gradient>
          <GradientStart gradientValue="4.5" gradientDirection="Uphill"/>
          <GradientChange location="1500" gradientValue="2" gradientDirection="Downhill"/>
        </Gradient>
        <Curves>
          <CurveStart curveRadius="0"/>
          <CurveChange location="2200" curveRadius="800"/>
        </Curves>
        <RatedVoltage><RatedVoltageStart voltageValue="15000" frequency="16.7"/></RatedVoltage>
      </SP_Characteristics>
    </SegmentProfile>
    <SegmentProfile SP_ID="valley" SP_VersionMajor="1" SP_Length="2000">
      <SP_Zone><IM_ID>0000</IM_ID></SP_Zone>
      <SP_Points>
        <TimingPoint TP_ID="3" location="100"><TP_Name name="Valley Foot"/></TimingPoint>
      </SP_Points>
      <SP_Areas>
        <Tunnel startEndQualifier="Starts" startLocation="1400" tunnelCategory="SingleTrack"/>
      </SP_Areas>
      <SP_Characteristics>
        <StaticSpeedProfile>
          <StaticSpeedProfileStart SSP_Speed="80"/>
          <StaticSpeedProfileChange location="500" SSP_Speed="100"/>
        </StaticSpeedProfile>
        <Gradient>
          <GradientStart gradientValue="0" gradientDirection="Uphill"/>
          <GradientChange location="400" gradientValue="12" gradientDirection="Uphill"/>
        </Gradient>
        <Curves><CurveStart curveRadius="0"/></Curves>
        <RatedVoltage><RatedVoltageStart voltageValue="15000" frequency="16.7"/></RatedVoltage>
      </SP_Characteristics>
    </SegmentProfile>
  </G2B_ReplyPayload>
</SFERA_G2B_ReplyMessage>
