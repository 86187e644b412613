<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="trigenTab" label="Trigeneration">
        <group id="trigenStudy" label="Study">
          <button id="trigenNew" tag="new" label="New study" imageMso="FileNew" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Make a blank study, or one filled with an example."/>
        </group>
        <group id="trigenImport" label="Inputs">
          <button id="trigenBills" tag="import_bills" label="Import bills" imageMso="ImportTextFile" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Read a table of electricity or gas bills."/>
          <button id="trigenDemand" tag="import_demand" label="Import demand" imageMso="ImportTextFile" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Read a meter file into the year of demand."/>
          <button id="trigenPrices" tag="import_prices" label="Import prices" imageMso="AccountingFormat" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Read a year of electricity or gas prices, or of the grid's CO2."/>
          <button id="trigenTariff" tag="import_tariff" label="Import tariff" imageMso="ImportExcel" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Take the tariff of a URDB file or of another study."/>
          <button id="trigenWeather" tag="import_weather" label="Import weather" imageMso="ImportTextFile" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Read an EPW, PVGIS or NSRDB file into the weather."/>
          <button id="trigenSolar" tag="import_solar" label="Import solar" imageMso="PictureBrightnessGallery" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Read a year of the output of PV or solar collectors."/>
          <button id="trigenCheck" tag="check" label="Check inputs" imageMso="Spelling" size="large"
                  onAction="Buttons.RibbonPressed" supertip="List every problem of the inputs on the Checks sheet."/>
        </group>
        <group id="trigenResults" label="Results">
          <button id="trigenRun" tag="run" label="Run" imageMso="MacroPlay" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Run the ticked studies and fill their sheets."/>
          <button id="trigenAnnex" tag="annex" label="Annex" imageMso="FileSaveAsPdfOrXps" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Write the annex from the present inputs: a PDF or a Word file, as Start says."/>
          <button id="trigenClear" tag="clear" label="Clear results" imageMso="ClearFormatting" size="large"
                  onAction="Buttons.RibbonPressed" supertip="Empty the result sheets."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
