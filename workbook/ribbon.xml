<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="xlpyTab" label="xlpy">
        <group id="xlpyStart" label="Start">
          <button id="xlpyNew" label="New workbook" size="large" imageMso="FileNew"
                  onAction="XlpyButtons.NewWorkbook" screentip="New workbook"
                  supertip="Opens a blank workbook for your stops, distances and times."/>
          <button id="xlpyExample" label="Open example" size="large" imageMso="FileOpen"
                  onAction="XlpyButtons.OpenExample" screentip="Open example"
                  supertip="Opens the paper's 23 cities in a new workbook, ready to solve."/>
          <button id="xlpyDeliveries" label="Deliveries example" imageMso="FileOpen"
                  onAction="XlpyButtons.OpenDeliveries" screentip="Deliveries example"
                  supertip="Opens a made-up day with windows, loads and several trucks in a new workbook, ready to solve."/>
        </group>
        <group id="xlpyRoads" label="Roads">
          <button id="xlpyDistances" label="Get distances" size="large" imageMso="GetExternalDataFromWeb"
                  onAction="XlpyButtons.GetDistances" screentip="Get distances"
                  supertip="Fills the blank cells of Distance and Time from your road service, which is sent the stops' coordinates or addresses."/>
          <button id="xlpyRefresh" label="Refresh distances" imageMso="Refresh"
                  onAction="XlpyButtons.RefreshDistances" screentip="Refresh distances"
                  supertip="Fetches distances and times again, and replaces those in the workbook. It asks first."/>
          <button id="xlpyService" label="Road service" imageMso="ControlProperties"
                  onAction="XlpyButtons.RoadService" screentip="Road service"
                  supertip="Opens the text file in which you choose OSRM, Valhalla or Google, with its address or key."/>
        </group>
        <group id="xlpyPlan" label="Plan">
          <button id="xlpyCheck" label="Check inputs" size="large" imageMso="ErrorChecking"
                  onAction="XlpyButtons.CheckInputs" screentip="Check inputs"
                  supertip="Looks for mistakes and odd figures, and selects the first. It changes no cell."/>
          <button id="xlpySolve" label="Solve" size="large" imageMso="MacroPlay"
                  onAction="XlpyButtons.Solve" screentip="Solve"
                  supertip="Finds the tours for the workbook as it is now, and refills the result sheets. Your own sheets stay as they are."/>
          <button id="xlpyStop" label="Stop" size="large" imageMso="CancelRequest"
                  onAction="XlpyButtons.StopWork" screentip="Stop"
                  supertip="Ends a long solve, and keeps the best tour so far. On Windows, press Esc instead."/>
          <button id="xlpyValidate" label="Validate" size="large" imageMso="DataValidation"
                  onAction="XlpyButtons.Validate" screentip="Validate"
                  supertip="Checks a tour from Excel's Solver, or an order of stops that you have selected, and reports on the sheet Validation."/>
        </group>
        <group id="xlpyDriver" label="Driver">
          <button id="xlpyShare" label="Share" size="large" imageMso="FileSendAsAttachment"
                  onAction="XlpyButtons.Share" screentip="Share"
                  supertip="Solves, saves a page for the driver in the folder xlpy in your Documents, and opens it. Stops with coordinates also give GPX and GeoJSON. Nothing is sent anywhere."/>
        </group>
        <group id="xlpySupport" label="Support">
          <button id="xlpyHelp" label="Help" size="large" imageMso="Help"
                  onAction="XlpyButtons.ShowHelp" screentip="Help"
                  supertip="Opens a short guide in your browser. It needs no connection."/>
          <button id="xlpySelfTest" label="Self-test" size="large" imageMso="AcceptInvitation"
                  onAction="XlpyButtons.SelfTest" screentip="Self-test"
                  supertip="Solves the paper's case in a new workbook, reads the sheets back, and says whether xlpy works in this Excel."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
